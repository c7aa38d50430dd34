//! The path from the radios into the host.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;
use std::process::Command;

use super::{Finding, Host, Verdict};

const SOCKET_BUFFERS: [(&str, u64); 2] = [("rmem_max", 50_000_000), ("wmem_max", 2_500_000)];
/// UHD's frame where the site names none.
const USUAL_FRAME_BYTES: u64 = 1472;
const IP_AND_UDP_BYTES: u64 = 28;
const WIRE_BITS_PER_SAMPLE: f64 = 32.0;
const NIC_RING: u64 = 4096;

impl Host<'_> {
    pub(super) fn socket_buffers(&self) -> Finding {
        let (mut found, mut settings) = (Vec::new(), Vec::new());
        for (name, needed) in SOCKET_BUFFERS {
            let Some(bytes) = self.number(&format!("proc/sys/net/core/{name}")) else {
                return Finding::skipped("socket buffers", format!("net.core.{name} cannot be read here"));
            };
            found.push(format!("{name} {bytes}"));
            settings.extend((bytes < needed).then(|| format!("net.core.{name}={needed}")));
        }
        let fix = format!("sudo sysctl -w {}, and put the same in /etc/sysctl.d/australis.conf", settings.join(" "));
        Finding::ok("socket buffers", found.join(", ")).unless(settings.is_empty(), self.for_radios, fix)
    }

    /// Checks each interface that leads to a radio. Host names are not looked up.
    pub(super) fn interfaces(&self) -> Vec<Finding> {
        let addresses = self.site.radios.iter().filter_map(|radio| radio.address.as_ref()?.parse().ok());
        let routes: Vec<_> = addresses.map(|address| (address, self.interface_to(address))).collect();
        if routes.is_empty() {
            return vec![Finding::skipped("MTU", "no radio has an IP address by which to find its interface")];
        }
        let stray = routes.iter().find(|(_, name)| name.is_none()).map(|(address, _)| {
            let fix = "give the radios' interface an address in their subnet, and bring it up";
            Finding::ok("MTU", format!("no interface is on the network of {address}")).unless(
                false,
                self.for_radios,
                fix,
            )
        });
        let names: BTreeSet<&str> = routes.iter().filter_map(|(_, name)| name.as_deref()).collect();
        let share = 1.0 / names.len() as f64;
        let each =
            |name| [self.mtu(name), self.link_speed(name, share), self.nic_rings(name, ethtool(name)), self.ipv6(name)];
        stray.into_iter().chain(names.into_iter().flat_map(each)).collect()
    }

    /// By the most specific route, leaving out the default one.
    fn interface_to(&self, address: Ipv4Addr) -> Option<String> {
        let route = |line: &str| {
            let columns: Vec<&str> = line.split_whitespace().collect();
            let hex = |column: usize| u32::from_str_radix(columns.get(column)?, 16).ok();
            let (network, mask) = (hex(1)?, hex(7)?);
            let leads_there = mask != 0 && u32::from_ne_bytes(address.octets()) & mask == network;
            leads_there.then(|| (mask.count_ones(), columns[0].to_owned()))
        };
        self.read("proc/net/route")?.lines().filter_map(route).max().map(|(_, name)| name)
    }

    fn mtu(&self, name: &str) -> Finding {
        let mut args = self.site.usrp.device_args.split(',');
        let frame = args.find_map(|arg| arg.trim().strip_prefix("recv_frame_size=")?.parse().ok());
        let needed = frame.unwrap_or(USUAL_FRAME_BYTES).saturating_add(IP_AND_UDP_BYTES);
        let mtu = self.number(&format!("sys/class/net/{name}/mtu")).unwrap_or(0);
        let fix = format!("sudo ip link set {name} mtu 9000, and allow jumbo frames on the switch");
        Finding::ok("MTU", format!("{mtu} on {name}; the radios' frames need {needed}")).unless(
            mtu >= needed,
            self.for_radios,
            fix,
        )
    }

    fn link_speed(&self, name: &str, share: f64) -> Finding {
        let Some(speed) = self.number(&format!("sys/class/net/{name}/speed")) else {
            return Finding::skipped("link speed", format!("{name} reports none; is its cable in?"));
        };
        let samples_per_s = self.site.rx_channels().len() as f64 * self.site.limits.max_rx_rate_hz;
        let needed = share * samples_per_s * WIRE_BITS_PER_SAMPLE / 1e6;
        let found = format!("{speed} Mb/s on {name}; the samples take {needed:.0} Mb/s");
        Finding::ok("link speed", found).unless(
            0.9 * speed as f64 >= needed,
            self.for_radios,
            "use a 10 Gb/s port and cable",
        )
    }

    /// `listing` is that of `ethtool -g`: the largest sizes, and then the present ones.
    pub(super) fn nic_rings(&self, name: &str, listing: Option<String>) -> Finding {
        let sizes = |label| -> Option<(u64, u64)> {
            let mut sizes = listing.as_ref()?.lines().filter_map(|line| line.strip_prefix(label)?.trim().parse().ok());
            Some((NIC_RING.min(sizes.next()?), sizes.next()?))
        };
        let Some(((best_rx, rx), (best_tx, tx))) = sizes("RX:").zip(sizes("TX:")) else {
            return Finding::skipped("NIC rings", format!("ethtool is not installed, or cannot read those of {name}"));
        };
        let fix = format!("sudo ethtool -G {name} rx {best_rx} tx {best_tx}");
        Finding::ok("NIC rings", format!("rx {rx}, tx {tx} on {name}")).unless(
            rx >= best_rx && tx >= best_tx,
            Verdict::Warning,
            fix,
        )
    }

    fn ipv6(&self, name: &str) -> Finding {
        let is_off = self.number(&format!("proc/sys/net/ipv6/conf/{name}/disable_ipv6")) != Some(0);
        let fix = format!("sudo sysctl -w net/ipv6/conf/{name}/disable_ipv6=1");
        Finding::ok("IPv6", format!("{} on {name}", if is_off { "off" } else { "on" })).unless(
            is_off,
            Verdict::Warning,
            fix,
        )
    }
}

/// An ordinary user's search path often lacks the folder that it is in.
fn ethtool(interface: &str) -> Option<String> {
    let run = |program| Command::new(program).args(["-g", interface]).output().ok();
    String::from_utf8(["ethtool", "/usr/sbin/ethtool"].into_iter().find_map(run)?.stdout).ok()
}
