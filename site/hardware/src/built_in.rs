//! The tables of all stations, as compiled into the program.

use australis_text::Source;

use crate::Station;

macro_rules! tables {
    ($($code:ident)*) => {
        [$((stringify!($code), include_str!(concat!("../pydarn/hdw.dat.", stringify!($code))))),*]
    };
}

const TABLES: &[(&str, &str)] = &tables! {
    ade adw bks bpk cly cve cvw dce dcn ekb fhe fhw fir gbr hal han hje hjw hkw hok ice icw inv jme kap
    ker kod ksr lje ljw lyr mcm pgr pyk rkn san sas sch sps sto sye sys sze szw tig tst unw wal zho
};
const REVISIONS: &str = include_str!("../revisions.txt");

pub(crate) fn stations() -> Vec<Station> {
    let parse = |&(code, table): &(&str, &str)| {
        let revised = REVISIONS.lines().filter_map(|line| line.strip_prefix(code)?.strip_prefix(':'));
        let revised: Vec<&str> = revised.collect();
        let heading = table.lines().next().unwrap_or_default();
        let text = if revised.is_empty() { table.to_owned() } else { format!("{heading}\n{}", revised.join("\n")) };
        Station::parse(code, &Source::new(code, text)).expect("the built-in tables are sound")
    };
    TABLES.iter().map(parse).collect()
}
