//! Labels, flags and likelihoods against those of `clustering_superdarn_data` on three real stretches.

use std::collections::HashMap;
use std::fmt::Debug;
use std::path::Path;
use std::str::FromStr;

use australis_classify::{Echo, Method, Mixtures, Rule, Settings, classify};
use australis_testkit::reference;
use jiff::{SignedDuration, Timestamp};

const INPUTS: [&str; 3] = ["han_20180404", "mcm_20210205", "lyr_20180404"];

struct Row(HashMap<String, String>);

impl Row {
    fn get<T: FromStr<Err: Debug>>(&self, column: &str) -> T {
        self.0[column].parse().unwrap()
    }
}

fn rows(path: &Path) -> Vec<Row> {
    csv::Reader::from_path(path).unwrap().deserialize().map(|row| Row(row.unwrap())).collect()
}

fn echoes(folder: &Path, name: &str) -> Vec<Echo> {
    let echo = |row: &Row| Echo {
        time: row.get("time"),
        scan: row.get("scan"),
        beam: row.get("beam"),
        gate: row.get("gate"),
        velocity_mps: row.get("velocity"),
        width_mps: row.get("width"),
    };
    rows(&folder.join(format!("{name}.csv"))).iter().map(echo).collect()
}

#[test]
fn both_dbscans_give_the_same_labels_and_flags() {
    let folder = reference!("classify");
    let rules = [
        (Rule::BlanchardPaper, "blanchard_paper"),
        (Rule::BlanchardCode, "blanchard_code"),
        (Rule::Ribeiro, "ribeiro"),
    ];
    for name in INPUTS {
        let (echoes, expected) = (echoes(&folder, name), rows(&folder.join(format!("{name}.output.csv"))));
        for (method, labels) in [(Method::Dbscan, "dbscan"), (Method::Grid, "grid")] {
            for (rule, flags) in rules {
                let classes = classify(&echoes, &Settings { method, rule, ..Settings::default() }).unwrap().classes;
                assert_eq!(classes.len(), expected.len());
                for (index, (class, row)) in classes.iter().zip(&expected).enumerate() {
                    let found = class.map_or((-1, -1), |class| (i64::from(class.cluster), i64::from(class.ground)));
                    let wanted = (row.get(labels), row.get(&format!("{labels}_{flags}")));
                    assert_eq!(found, wanted, "{name} row {index}, {labels}, {flags}");
                }
            }
        }
    }
}

#[test]
fn mixtures_are_at_least_as_likely() {
    let folder = reference!("classify");
    for row in rows(&folder.join("gmm_figures.csv")) {
        let method = match row.0["variant"].as_str() {
            "gmm" => Method::Gmm,
            "dbscan_gmm" => Method::DbscanGmm,
            _ => Method::GridGmm,
        };
        let components = Some(row.get("components"));
        let mixtures = Mixtures { components, box_cox: row.0["boxcox"] == "1", ..Mixtures::default() };
        let settings = Settings { method, mixtures, ..Settings::default() };
        let found = classify(&echoes(&folder, &row.0["data"]), &settings).unwrap();

        let [fit] = found.mixtures[..] else { panic!("{:?}", found.mixtures) };
        assert_eq!(fit.echoes, row.get::<usize>("points_in_mixtures"));
        let clusters: std::collections::BTreeSet<_> =
            found.classes.iter().flatten().map(|class| class.cluster).collect();
        assert_eq!(clusters.len(), row.get::<usize>("clusters"));
        // The figures are rounded to four places. Far above the best of them would mean other features were fitted.
        let (published, best): (f64, f64) = (row.get("mean_loglik"), row.get("mean_loglik_max_other_seeds"));
        assert!((published - 5e-5..best + 0.3).contains(&fit.mean_log_likelihood), "{fit:?} for {:?}", row.0);
    }
}

#[test]
fn ribeiros_rule_turns_where_it_should() {
    for row in rows(&reference!("classify/ribeiro_cases.csv")) {
        let echo = Echo { time: Timestamp::UNIX_EPOCH, scan: 0, beam: 0, gate: 0, velocity_mps: 15.0, width_mps: 0.0 };
        let mut cluster = vec![echo; row.get("n_slow")];
        cluster.extend(vec![Echo { velocity_mps: -15.5, ..echo }; row.get("n_fast")]);
        cluster.last_mut().unwrap().time += SignedDuration::from_secs_f64(row.get::<f64>("duration_hours") * 3600.0);
        assert_eq!(Rule::Ribeiro.is_ground(cluster.iter()), row.0["ground"] == "1", "{:?}", row.0);
    }
}
