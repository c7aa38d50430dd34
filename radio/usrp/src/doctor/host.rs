//! Memory, priority, processor, clock, disk and UHD.

use std::path::Path;

use australis_radio::Iq16;
use australis_ring::Segment;
use rustix::fs::{Access, access, statvfs};

use super::{Finding, Host, Verdict};
use crate::uhd::Uhd;

const MIB: u64 = 1 << 20;
const CAP_IPC_LOCK: u32 = 14;
const CAP_SYS_NICE: u32 = 23;
const LIMITS_FILE: &str = "/etc/security/limits.d/australis.conf";

impl Host<'_> {
    fn ring_bytes(&self) -> u64 {
        let site = self.site;
        (site.ring_s * site.limits.max_rx_rate_hz) as u64 * (site.rx_channels().len() * size_of::<Iq16>()) as u64
    }

    /// A soft limit of this process, or `None` if it has none or may override it.
    fn limit(&self, label: &str, capability: u32) -> Option<u64> {
        let capabilities = self.entry("proc/self/status", "CapEff:").and_then(|hex| u64::from_str_radix(&hex, 16).ok());
        let is_exempt = capabilities.is_some_and(|bits| bits >> capability & 1 == 1);
        self.entry("proc/self/limits", label)?.parse().ok().filter(|_| !is_exempt)
    }

    pub(super) fn locked_memory(&self) -> Finding {
        let (limit, needed) = (self.limit("Max locked memory", CAP_IPC_LOCK), self.ring_bytes() + MIB);
        let shown = limit.map_or("no limit".into(), |bytes| format!("limit {} MiB", bytes / MIB));
        let fix =
            format!("add `USER - memlock unlimited` to {LIMITS_FILE} and log in again; the service has it already");
        Finding::ok("locked memory", format!("{shown}; the ring needs {} MiB", needed / MIB)).unless(
            limit.is_none_or(|bytes| bytes >= needed),
            self.for_radios,
            fix,
        )
    }

    pub(super) fn priority(&self) -> Finding {
        let limit = self.limit("Max realtime priority", CAP_SYS_NICE).unwrap_or(99);
        let fix = format!("add `USER - rtprio 99` to {LIMITS_FILE} and log in again; the service has it already");
        Finding::ok("real-time priority", format!("limit {limit}; 99 is needed")).unless(
            limit >= 99,
            self.for_radios,
            fix,
        )
    }

    pub(super) fn shared_memory(&self) -> Finding {
        let check = "shared memory";
        if let Err(error) = Segment::create::<Iq16>("doctor", 1, 1) {
            return Finding::ok(check, error.to_string()).unless(
                false,
                Verdict::Failed,
                "allow the memfd_create system call",
            );
        }
        let Some(free_kib) = self.entry("proc/meminfo", "MemAvailable:").and_then(|kib| kib.parse::<u64>().ok()) else {
            return Finding::skipped(check, "the free memory cannot be read");
        };
        let (free_mib, ring_mib, budget_mib) = (free_kib >> 10, self.ring_bytes() / MIB, self.site.memory_budget_mib);
        let found =
            format!("{free_mib} MiB free; the ring takes {ring_mib} MiB, and an experiment up to {budget_mib} MiB");
        Finding::ok(check, found).unless(free_mib > ring_mib, Verdict::Failed, "lower ring_s, or add memory").unless(
            free_mib > ring_mib + u64::from(budget_mib),
            Verdict::Warning,
            "lower memory_budget_mib or ring_s, or add memory",
        )
    }

    pub(super) fn governor(&self) -> Finding {
        let policies = self.root.join("sys/devices/system/cpu/cpufreq").read_dir().into_iter().flatten().flatten();
        let read = |policy: std::fs::DirEntry| std::fs::read_to_string(policy.path().join("scaling_governor")).ok();
        let mut governors: Vec<_> = policies.filter_map(read).map(|name| name.trim().to_owned()).collect();
        governors.sort();
        governors.dedup();
        if governors.is_empty() {
            return Finding::skipped("CPU governor", "this processor has no frequency scaling");
        }
        let fix = "sudo cpupower frequency-set --governor performance";
        Finding::ok("CPU governor", governors.join(", ")).unless(governors == ["performance"], Verdict::Warning, fix)
    }

    pub(super) fn tuned_profile(&self) -> Finding {
        let profile = self.read("etc/tuned/active_profile").filter(|name| !name.is_empty()).unwrap_or("none".into());
        let fix = "sudo apt install tuned && sudo tuned-adm profile network-latency";
        Finding::ok("tuned profile", &profile).unless(profile.contains("network-latency"), Verdict::Warning, fix)
    }

    pub(super) fn clock(&self, error_bound_s: Option<f64>) -> Finding {
        let found =
            error_bound_s.map_or("not synchronised".into(), |bound_s| format!("synchronised, within {bound_s:.3} s"));
        let fix = "run an NTP client such as chrony: the radar holds while GPS and the host differ by over 1 s";
        Finding::ok("clock", found).unless(error_bound_s.is_some(), self.for_radios, fix)
    }

    pub(super) fn disk(&self) -> Finding {
        let run = &self.site.run;
        let folder = std::path::absolute(&run.data_dir).unwrap_or_default();
        // A run makes the folder, so what counts is the nearest one that exists.
        let nearest = folder.ancestors().find(|path| path.exists()).unwrap_or(Path::new("/"));
        let is_writable = nearest.is_dir() && access(nearest, Access::WRITE_OK | Access::EXEC_OK).is_ok();
        let Some(disk) = statvfs(nearest).ok().filter(|_| is_writable) else {
            let fix = "make it a folder that the radar's user owns, or change run.data_dir";
            return Finding::ok("disk", format!("cannot write in {}", folder.display())).unless(
                false,
                Verdict::Failed,
                fix,
            );
        };
        let [free_gb, total_gb] =
            [disk.f_bavail, disk.f_blocks].map(|blocks| blocks as f64 * disk.f_frsize as f64 / 1e9);
        let (ample_gb, fix) =
            (run.warn_free_gb.unwrap_or((total_gb / 10.0).min(20.0)), "free some space, or set run.keep_days");
        Finding::ok("disk", format!("{free_gb:.1} GB of {total_gb:.0} GB free for {}", folder.display()))
            .unless(free_gb >= 0.1 || disk.f_blocks == 0, Verdict::Failed, fix)
            .unless(free_gb >= ample_gb, Verdict::Warning, fix)
    }

    pub(super) fn uhd(&self) -> Finding {
        match Uhd::load(self.site.usrp.library.as_deref()) {
            Ok(uhd) => Finding::ok("UHD", uhd.version()),
            Err(cause) => Finding::ok("UHD", cause).unless(false, self.for_radios, crate::INSTALL_UHD),
        }
    }
}
