//! The rules of schedules, on files made here.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use jiff::ToSpan;

use super::*;

fn parse(text: &str) -> Result<Schedule, Report> {
    Schedule::parse(Source::new("a.scd", text))
}

fn time(text: &str) -> Timestamp {
    format!("{text}:00Z").parse().unwrap()
}

fn line(text: &str) -> Line {
    text.parse().unwrap()
}

#[test]
fn the_timeline_agrees_with_asking_every_line_at_every_minute() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..200 {
        let mut text = String::new();
        for _ in 0..rng.usize(1..9) {
            let length = if rng.u8(..4) == 0 { "- 0".into() } else { format!("{} {}", rng.u8(2..20), rng.u8(..3)) };
            text += &format!("20300101 00:{:02} {length} mode common\n", rng.u8(1..20));
        }
        let schedule = parse(&text).unwrap();
        for now in (0..45).map(|minute| time("2030-01-01T00:00") + minute.minutes()) {
            let covers = |line: &&Line| line.start <= now && line.end().is_none_or(|end| now < end);
            let winner = schedule.lines().iter().filter(covers).max_by_key(|line| (line.priority, line.start));
            assert_eq!(schedule.at(now).map(|piece| piece.line), winner, "{text}");
            assert!(schedule.next(now).is_none_or(|piece| piece.start > now));
            assert!(schedule.timeline_from(now).all(|piece| schedule.relevant(now).contains(&piece.line)), "{text}");
        }
    }
}

#[test]
fn comments_tabs_and_both_forms_of_argument_are_read() {
    let text = "# May\n\n20300101\t0:00  5 3 x special --rawacf_format dmap a=1,b=2,3 c=#4 # why\n";
    let line = parse(text).unwrap().lines()[0].clone();
    assert_eq!(line.to_string(), "20300101 00:00 5 3 x special --rawacf_format=dmap a=1,b=2,3 c=#4");
    let args = [("a", "1"), ("b", "2,3"), ("c", "#4")].map(|(key, value)| (key.to_owned(), value.to_owned()));
    assert_eq!((line.number, line.args), (3, args.into()));
}

#[test]
fn every_bad_line_is_reported_at_its_word() {
    let cases = [
        ("20300230 00:00 - 0 x common", 1, "not a date"),
        ("20300101 24:00 - 0 x common", 10, "not a time"),
        ("20300101 00:00 1 0 x common", 16, "not a duration"),
        ("20300101 00:00 - 1 x common", 18, "must be 0"),
        ("20300101 00:00 5 21 x common", 18, "0 to 20"),
        ("20300101 00:00 - 0 x", 20, "no scheduling mode"),
        ("20300101 00:00 - 0 x comon", 22, "did you mean `common`"),
        ("20300101 00:00 - 0 x common --embago", 29, "did you mean `--embargo`"),
        ("20300101 00:00 - 0 x common --rawacf_format", 29, "needs hdf5 or dmap"),
        ("20300101 00:00 - 0 x common freq", 29, "k=v"),
        ("20300101 00:00 - 0 x common a=1 a=2", 33, "a second time"),
    ];
    let shown = parse(&cases.map(|case| case.0).join("\n")).unwrap_err().to_string();
    assert_eq!(shown.split("\n\n").count(), cases.len());
    for (index, (fault, (_, column, cause))) in shown.split("\n\n").zip(cases).enumerate() {
        assert!(fault.contains(&format!("a.scd:{}:{column}", index + 1)) && fault.contains(cause), "{fault}");
    }
}

#[test]
fn damaged_text_is_refused_or_reads_back_the_same() {
    let mut rng = fastrand::Rng::with_seed(6);
    let mut damage = |text: &str| {
        let mut chars: Vec<char> = text.chars().collect();
        let place = rng.usize(..chars.len());
        chars[place] = rng.choice("09-+ :#=,[é\n".chars().collect::<Vec<_>>()).unwrap();
        String::from_iter(chars)
    };
    for _ in 0..1000 {
        if let Ok(line) = damage("99991230 21:59 4294967295 9 x common --embargo a=1,b=2").parse::<Line>() {
            assert_eq!(line.to_string().parse::<Line>().unwrap().to_string(), line.to_string());
            assert!(parse(&line.to_string()).unwrap().at(line.start).is_some());
        }
        let month = Source::new("m", damage("May 2030\n01:00 09:12 Special Time\n[ SAS ]\n09:12 31:24 Common Time"));
        assert!(Month::parse(&month, "sas").map_or(true, |month| !month.lines.is_empty()));
    }
}

#[test]
fn ten_thousand_old_lines_give_one_build_and_a_warning() {
    let start = |index: i64| (time("2028-01-01T00:00") + index.hours()).strftime("%Y%m%d %R");
    let text: String = (0..10_000).map(|index| format!("{} - 0 mode{index} common\n", start(index))).collect();
    let (schedule, now) = (parse(&text).unwrap(), time("2030-06-01T00:00"));
    let mut built = Vec::new();
    let report = schedule.check(now, |line| {
        built.push(line.experiment.clone());
        Err::<(), _>(Report::new("no such mode"))
    });
    assert_eq!(built, ["mode9999"]);
    assert_eq!(report.unwrap_err().summary(), "a.scd:10000: mode9999 does not build: no such mode");
    assert!(schedule.warning(now).unwrap().contains("stale"));
    assert_eq!(schedule.warning(time("2028-06-01T00:00")), None);
}

#[test]
fn an_empty_file_is_normalscan_before_and_after_a_line_is_added() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.scd");
    fs::write(&path, "# nothing yet\n").unwrap();
    let running = |when| Schedule::read(&path).unwrap().at(time(when)).unwrap().line.experiment.clone();
    assert_eq!(running("2030-01-01T00:00"), "normalscan");
    add(&path, &[line("20300101 00:00 5 1 own.toml special")]).unwrap();
    assert_eq!(Path::new(&running("2030-01-01T00:00")), folder.path().join("own.toml"));
    assert_eq!(running("2030-01-01T00:05"), "normalscan");
}

#[test]
fn an_edit_sorts_and_keeps_comments_links_permissions_and_a_backup() {
    let folder = tempfile::tempdir().unwrap();
    let [real, link, backup] = ["real.scd", "link.scd", "real.scd.bak"].map(|name| folder.path().join(name));
    let before = b"# Troms\xF8\r\n20300101 00:00 - 0 a common\r\n# campaign\r\n20300103 00:00 - 0 c common # ours\r\n";
    fs::write(&real, before).unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();

    let clash = add(&link, &[line("20300102 00:00 - 0 b common"), line("20300103 00:00 9 0 d common")]);
    assert!(clash.unwrap_err().to_string().contains("same start and priority"));
    assert!(remove(&link, &line("20300103 00:00 - 0 c special")).unwrap_err().to_string().contains("line 4 is"));
    add(&link, &[line("20300101 00:00 9 5 b common")]).unwrap();
    assert_eq!(fs::read(&backup).unwrap(), before);
    remove(&link, &line("20300101 00:00 - 0 a common")).unwrap();

    let after = "# Tromsø\n20300101 00:00 9 5 b common\n# campaign\n20300103 00:00 - 0 c common # ours\n";
    assert_eq!(fs::read_to_string(&real).unwrap(), after);
    assert!(link.is_symlink() && real.metadata().unwrap().permissions().mode() & 0o777 == 0o640);
    assert_eq!(folder.path().read_dir().unwrap().count(), 3);
}

#[test]
fn editors_at_once_lose_nothing_and_a_reader_sees_only_whole_files() {
    let folder = tempfile::tempdir().unwrap();
    let path = &folder.path().join("a.scd");
    std::thread::scope(|scope| {
        for hour in 0..6 {
            scope.spawn(move || {
                for minute in 0..5 {
                    add(path, &[line(&format!("20300101 0{hour}:0{minute} - 0 x common"))]).unwrap();
                    assert!(Schedule::read(path).unwrap().lines().len() > minute);
                }
            });
        }
    });
    assert_eq!(Schedule::read(path).unwrap().lines().len(), 30);
}

#[test]
fn a_month_may_have_wrapped_lists_and_footnotes_and_its_gaps_are_told() {
    let text = "February 2030\n01:00 03:00 Special Time (THEMIS)\n  [ KAP\n  SAS ] {themisscan}\n\
                03:06 28:24 Common Time *\n* Cluster passes at\n(no switching) 4 UT\n";
    let month = |station| Month::parse(&Source::new("draft.swg", text), station).unwrap();
    let lines = |station| month(station).lines.iter().map(Line::to_string).collect::<Vec<_>>();
    assert_eq!(lines("sas"), ["20300201 00:00 - 0 themisscan special", "20300203 06:00 - 0 twofsound common"]);
    assert_eq!(lines("rkn")[0], "20300201 00:00 - 0 twofsound special");
    let warning =
        "draft.swg:5: a gap of 6 h, from 2030-02-03 00:00 to 2030-02-03 06:00: the experiment before it runs on";
    assert_eq!(month("sas").warnings.unwrap().summary(), warning);
    let refusal = Month::parse(&Source::new("203002.swg", "29:00 29:24 Common Time"), "sas").unwrap_err();
    assert_eq!(refusal.summary(), "203002.swg:1: `29:00` is not DD:HH in February 2030");
}
