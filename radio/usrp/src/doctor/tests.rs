//! The host's checks, on a made-up `/proc` and `/sys`. The addresses are only compared with a made-up routing table.

use std::fs;

use super::*;

const ROUTES: &str = "Iface Destination Gateway Flags RefCnt Use Metric Mask\n\
                      wan 00000000 00000000 0003 0 0 0 00000000\n\
                      wide 0000007F 00000000 0001 0 0 0 000000FF\n\
                      rack 000A007F 00000000 0001 0 0 0 00FFFFFF";

/// Each file as on a tuned host and on a fresh one, the check that it decides, and part of the fix.
const FILES: [(&str, &str, &str, &str, &str); 9] = [
    ("proc/sys/net/core/rmem_max", "50000000", "212992", "socket buffers", "sysctl -w net.core.rmem_max=50000000,"),
    ("sys/class/net/rack/mtu", "9000", "1500", "MTU", "ip link set rack mtu 9000"),
    ("sys/class/net/rack/speed", "10000", "1000", "link speed", "10 Gb/s"),
    ("proc/sys/net/ipv6/conf/rack/disable_ipv6", "1", "0", "IPv6", "rack/disable_ipv6=1"),
    (
        "proc/self/limits",
        "Max locked memory unlimited\nMax realtime priority 99 99",
        "Max locked memory 8388608",
        "locked memory",
        "memlock",
    ),
    (
        "proc/self/limits",
        "Max locked memory 500000000\nMax realtime priority 99 99",
        "Max realtime priority 0 0",
        "real-time priority",
        "rtprio",
    ),
    ("sys/devices/system/cpu/cpufreq/policy0/scaling_governor", "performance", "powersave", "CPU governor", "cpupower"),
    ("etc/tuned/active_profile", "network-latency", "", "tuned profile", "tuned-adm"),
    ("proc/meminfo", "MemAvailable: 8000000 kB", "MemAvailable: 300000 kB", "shared memory", "ring_s"),
];

#[test]
fn each_setting_is_judged_alone_and_has_its_fix() {
    let (root, mut site) = (tempfile::tempdir().unwrap(), Site::demo());
    site.radios[0].address = Some("127.0.10.100".into());
    let write = |path: &str, text: &str| {
        fs::create_dir_all(root.path().join(path).parent().unwrap()).unwrap();
        fs::write(root.path().join(path), format!("{text}\n")).unwrap();
    };
    let host = Host { site: &site, root: root.path().into(), for_radios: Verdict::Failed };
    let complaints = || {
        let findings = host.tuning().into_iter().chain([host.shared_memory()]);
        findings.filter(|finding| finding.check != "clock" && finding.verdict >= Verdict::Warning).collect::<Vec<_>>()
    };
    write("proc/net/route", ROUTES);
    write("proc/sys/net/core/wmem_max", "2500000");
    FILES.iter().for_each(|(path, tuned, ..)| write(path, tuned));
    assert!(complaints().is_empty(), "{:?}", complaints());
    for (path, tuned, fresh, check, fix) in FILES {
        write(path, fresh);
        let [complaint] = &complaints()[..] else { panic!("{:?}", complaints()) };
        assert!(complaint.check == check && complaint.fix.as_ref().unwrap().contains(fix), "{complaint}");
        write(path, tuned);
    }
    write("proc/net/route", &ROUTES[..ROUTES.find("wide").unwrap()]);
    assert_eq!(complaints()[0].found, "no interface is on the network of 127.0.10.100");
}

#[test]
fn what_only_radios_need_fails_only_a_site_that_has_them() {
    let mut site = Site::demo();
    assert_eq!(Host::this_one(&site).clock(None).verdict, Verdict::Warning);
    site.run.radio = None;
    let host = Host::this_one(&site);
    assert_eq!([host.clock(None).verdict, host.clock(Some(0.01)).verdict], [Verdict::Failed, Verdict::Ok]);
}

#[test]
fn nic_rings_are_asked_to_be_no_larger_than_they_can() {
    let listing =
        "Pre-set maximums:\nRX:\t8192\nRX Mini:\tn/a\nTX:\t2048\nCurrent hardware settings:\nRX:\t512\nTX:\t2048";
    let fix = Host::this_one(&Site::demo()).nic_rings("rack", Some(listing.into())).fix;
    assert_eq!(fix.unwrap(), "sudo ethtool -G rack rx 4096 tx 2048");
}

#[test]
fn a_data_folder_need_not_exist_but_must_be_possible() {
    let (folder, mut site) = (tempfile::tempdir().unwrap(), Site::demo());
    (site.run.data_dir, site.run.warn_free_gb) = (folder.path().join("a/b"), Some(1e6));
    assert_eq!(Host::this_one(&site).disk().verdict, Verdict::Warning);
    fs::write(folder.path().join("a"), "").unwrap();
    assert_eq!(Host::this_one(&site).disk().verdict, Verdict::Failed);
}
