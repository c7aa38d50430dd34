//! monitor: hands records and status to the live fits, the web page and the metrics.

use std::net::ToSocketAddrs;

use australis_hardware::Station;
use australis_ipc::Exchange;
use australis_monitor::{Monitor, Settings};
use australis_protos::{Alarms, Body, Report};

use crate::Launch;
use crate::shell::{HEARTBEAT_EVERY, Next, Stage, Stop};

/// Records that may wait at each end of the socket. Beyond that the monitor misses some, and the files do not.
pub const QUEUE_RECORDS: i32 = 16;

pub struct MonitorStage {
    monitor: Monitor,
    alarms: Alarms,
}

impl Stage for MonitorStage {
    const QUEUE: Option<i32> = Some(QUEUE_RECORDS);

    fn start(launch: &Launch, _: &Exchange) -> Result<Self, Stop> {
        let (site, mut alarms) = (&launch.site, Alarms::default());
        let listen = site.run.listen.0.as_ref().and_then(|place| {
            let unknown =
                |cause| alarms.set("port_unavailable", "address", Some(format!("cannot listen on {place}: {cause}")));
            place.to_socket_addrs().map_err(unknown).ok()?.next()
        });
        let station = Station::fixed(&site.station, site.hardware.clone());
        let monitor = Monitor::start(Settings { listen, realtime: site.run.realtime.0.clone(), station })?;
        Ok(Self { monitor, alarms })
    }

    fn accept(&mut self, message: Body) -> Result<(), Stop> {
        match message {
            Body::Record(record) => self.monitor.record(record),
            Body::Status(status) => self.monitor.status(status),
            _ => {}
        }
        Ok(())
    }

    fn work(&mut self) -> Result<Next, Stop> {
        self.monitor.alarms(&mut self.alarms);
        Ok(Next::Wait(HEARTBEAT_EVERY))
    }

    fn alarms(&mut self) -> &mut Alarms {
        &mut self.alarms
    }

    fn report(&mut self) -> Option<Report> {
        None
    }
}
