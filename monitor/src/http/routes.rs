//! What each path serves. All of it is read-only.

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use axum::routing::get;

use crate::shared::Shared;
use crate::{health, metrics};

pub fn router(shared: Arc<Shared>) -> Router {
    super::page::router()
        .route("/healthz", get(healthz))
        .route("/metrics", get(metrics))
        .route("/status.json", get(status))
        .with_state(shared)
}

async fn healthz(State(shared): State<Arc<Shared>>) -> Response {
    let faults = health::faults(shared.report().as_ref());
    if faults.is_empty() {
        return "ok\n".into_response();
    }
    (StatusCode::SERVICE_UNAVAILABLE, faults.join("\n") + "\n").into_response()
}

async fn metrics(State(shared): State<Arc<Shared>>) -> Result<Response, StatusCode> {
    let page = metrics::render(shared).or(Err(StatusCode::INTERNAL_SERVER_ERROR))?;
    Ok(([(CONTENT_TYPE, metrics::CONTENT_TYPE)], page).into_response())
}

async fn status(State(shared): State<Arc<Shared>>) -> Result<Response, StatusCode> {
    let report = shared.report().ok_or(StatusCode::SERVICE_UNAVAILABLE)?;
    let json = serde_json::to_vec(&*report.status).or(Err(StatusCode::INTERNAL_SERVER_ERROR))?;
    Ok(([(CONTENT_TYPE, "application/json")], json).into_response())
}
