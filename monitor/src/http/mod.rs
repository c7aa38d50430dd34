//! The HTTP server's thread: binding the port, and keeping connections few and short of memory.

mod page;
mod routes;

use std::collections::VecDeque;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;
use tokio::sync::oneshot;
use tokio::time::sleep;

use crate::shared::{Shared, lock};

/// One more closes the oldest, so dead clients can never shut out a live one.
const MAX_CONNECTIONS: usize = 64;
const MAX_BUFFER_BYTES: usize = 32 * 1024;
/// How long a connection may stay silent or take over a request.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(30);
const RETRY_EVERY: Duration = Duration::from_millis(500);

pub struct Server {
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Server {
    pub fn start(address: SocketAddr, shared: Arc<Shared>) -> io::Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let (stop, stopped) = oneshot::channel();
        let thread = thread::Builder::new().name("http".into()).spawn(move || {
            runtime.block_on(async {
                tokio::select! {
                    _ = stopped => {}
                    () = serve(address, shared) => {}
                }
            });
        })?;
        Ok(Self { running: Some((stop, thread)) })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

async fn serve(address: SocketAddr, shared: Arc<Shared>) {
    let listener = bind(address, &shared).await;
    let service = TowerToHyperService::new(routes::router(shared));
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(REQUEST_TIMEOUT).max_buf_size(MAX_BUFFER_BYTES);

    let mut connections = VecDeque::<tokio::task::JoinHandle<_>>::new();
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // Out of descriptors, most likely, which trying again at once would not mend.
            sleep(RETRY_EVERY).await;
            continue;
        };
        connections.retain(|connection| !connection.is_finished());
        if connections.len() >= MAX_CONNECTIONS
            && let Some(oldest) = connections.pop_front()
        {
            oldest.abort();
        }
        connections.push_back(tokio::spawn(http.serve_connection(TokioIo::new(stream), service.clone())));
    }
}

async fn bind(address: SocketAddr, shared: &Shared) -> TcpListener {
    loop {
        match TcpListener::bind(address).await {
            Ok(listener) => {
                let bound = listener.local_addr().unwrap_or(address);
                tracing::info!("the live page is at http://{bound}/");
                *lock(&shared.listen_fault) = None;
                shared.listening_on.get_or_init(|| bound);
                return listener;
            }
            Err(cause) => *lock(&shared.listen_fault) = Some(format!("cannot serve the page on {address}: {cause}")),
        }
        sleep(RETRY_EVERY).await;
    }
}
