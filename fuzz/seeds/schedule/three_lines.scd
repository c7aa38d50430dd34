# A comment
20300101 00:00 - 0 twofsound common
20300102 06:00 60 10 normalscan special freq=12000 --embargo --rawacf_format=dmap
