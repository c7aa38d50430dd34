//! The page's files, which are built into the program, and the data that it asks for.

use std::io::{self, Write};
use std::sync::Arc;

use axum::Router;
use axum::extract::{Query, State};
use axum::http::header::{
    ACCEPT_ENCODING, CACHE_CONTROL, CONTENT_ENCODING, CONTENT_SECURITY_POLICY, CONTENT_TYPE, VARY,
};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use flate2::Compression;
use flate2::write::GzEncoder;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::chart::{self, Chart, Gates};
use crate::health;
use crate::shared::{Shared, lock};

const MAX_GATES: u16 = 2000;

macro_rules! scripts {
    ($($name:literal),*) => { [$((concat!("/", $name, ".js"), "text/javascript", include_str!(concat!("../../page/", $name, ".js")))),*] };
}

/// Path, media type and content.
type File = (&'static str, &'static str, &'static str);

const FILES: [File; 3] = [
    ("/", "text/html; charset=utf-8", include_str!("../../page/index.html")),
    ("/style.css", "text/css", include_str!("../../page/style.css")),
    ("/icon.svg", "image/svg+xml", include_str!("../../page/icon.svg")),
];
const SCRIPTS: [File; 11] = scripts![
    "controls",
    "dom",
    "fan",
    "history",
    "link",
    "main",
    "panels",
    "places",
    "pointer",
    "range-time",
    "scales"
];

pub fn router() -> Router<Arc<Shared>> {
    let data = Router::new().route("/live.json", get(live)).route("/map.json", get(map)).route("/beam.json", get(beam));
    FILES.into_iter().chain(SCRIPTS).fold(data, |router, (path, kind, content)| {
        router.route(path, get(async move |asked: HeaderMap| answer(&asked, kind, content)))
    })
}

/// What the page already has, and a gap that it wants filled.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Wanted {
    run: String,
    after: u64,
    from: u64,
    to: u64,
}

/// A `Live` of `page/types.d.ts`.
async fn live(State(shared): State<Arc<Shared>>, Query(wanted): Query<Wanted>, asked: HeaderMap) -> Response {
    let (run, ids, last_fit, soundings) = {
        let history = lock(&shared.history);
        let Wanted { after, from, to, .. } = if wanted.run == history.run { wanted } else { Wanted::default() };
        let soundings = history.portion([after.saturating_add(1)..=u64::MAX, from..=to]);
        (history.run.clone(), history.ids(), history.last_fit, soundings)
    };
    let report = shared.report();
    let noise: Vec<_> = lock(&shared.noise).iter().map(|it| (it.antenna, hundredths(it.level_dbfs.into()))).collect();
    let live = json!({
        "run": run,
        "status": report.as_ref().map(|report| &report.status),
        "faults": health::faults(report.as_ref()),
        "noise": noise,
        "noon_deg": chart::aacgm(shared.now()).map(|aacgm| hundredths(aacgm.noon().lon_deg)),
        "fit_age_s": last_fit.map(|time| time.elapsed().as_secs()),
        "oldest": ids.start(),
        "newest": ids.end(),
        "soundings": soundings,
    });
    answer_json(&asked, &live)
}

fn hundredths(value: f64) -> f64 {
    (100.0 * value).round() / 100.0
}

fn chart_now(shared: &Shared) -> Chart<'_> {
    let now = shared.now();
    Chart::new(shared.hardware_at(now), now)
}

async fn map(State(shared): State<Arc<Shared>>, asked: HeaderMap) -> Response {
    answer(
        &asked,
        "application/json",
        shared.map.get_or_init(|| chart_now(&shared).backdrop(&shared.station.code).to_string()),
    )
}

#[derive(Deserialize)]
struct Direction {
    angle_deg: f64,
}

async fn beam(
    State(shared): State<Arc<Shared>>,
    Query(Direction { angle_deg }): Query<Direction>,
    Query(gates): Query<Gates>,
    asked: HeaderMap,
) -> Response {
    if gates.count > MAX_GATES {
        return (StatusCode::BAD_REQUEST, format!("at most {MAX_GATES} gates are drawn\n")).into_response();
    }
    answer_json(&asked, &chart_now(&shared).beam(angle_deg, gates))
}

fn answer_json(asked: &HeaderMap, value: &Value) -> Response {
    answer(asked, "application/json", &value.to_string())
}

fn answer(asked: &HeaderMap, kind: &'static str, content: &str) -> Response {
    // The policy lets no script run but the page's own, whatever an experiment's comment holds.
    let headers = [
        (CONTENT_TYPE, kind),
        (CACHE_CONTROL, "no-cache"),
        (VARY, "accept-encoding"),
        (CONTENT_SECURITY_POLICY, "default-src 'self'"),
    ];
    let takes_gzip =
        asked.get(ACCEPT_ENCODING).and_then(|list| list.to_str().ok()).is_some_and(|list| list.contains("gzip"));
    match takes_gzip.then(|| gzip(content)) {
        Some(Ok(packed)) => (headers, [(CONTENT_ENCODING, "gzip")], packed).into_response(),
        _ => (headers, content.to_owned()).into_response(),
    }
}

fn gzip(content: &str) -> io::Result<Vec<u8>> {
    let mut compressor = GzEncoder::new(Vec::new(), Compression::default());
    compressor.write_all(content.as_bytes())?;
    compressor.finish()
}
