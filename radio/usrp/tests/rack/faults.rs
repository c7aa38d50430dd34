//! What goes wrong in mid-run.

use australis_radio::{Damage, Radio, Unusable, Window};
use australis_testkit::uhd::Rack;

use crate::bench::*;

const SECOND_NS: i64 = 1000 * MS;

/// Makes a fault happen inside a window, and gives what became of the window.
fn listen_through(rack: &Rack, bench: &mut Bench, fault: &str) -> Result<u64, Damage> {
    eventually(|| {
        bench.sound();
        let start_ns = host_ns() / MS * MS;
        bench.usrp.listen(Window { start_ns, samples: (500 * MS / SAMPLE_NS) as usize }).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(100));
        rack.switch_on(fault);
        let outcome = eventually(|| bench.usrp.collect().unwrap()).ring_index;
        outcome.is_err().then_some(outcome)
    })
}

together! {
    fn lost_packets_and_a_packet_from_1970_cost_only_their_windows(rack) {
        rack.set("echo_delay_ns", 2100 * SAMPLE_NS);
        let mut bench = Bench::up(&lone_site(rack));
        let (first_ns, first_index, _) = bench.heard();
        let starts = rack.logged("start").len();
        for fault in ["overflow", "zero_time"] {
            assert_eq!(listen_through(rack, &mut bench, fault), Err(Damage::Overflow));
            let (start_ns, index, samples) = bench.heard();
            assert_eq!(index - first_index, ((start_ns - first_ns) / SAMPLE_NS) as u64);
            assert_eq!(edges(&samples[0]), [2100, 3700, 7100, 8700]);
        }
        assert_eq!(rack.logged("start").len(), starts);
    }

    fn a_stream_out_of_step_or_late_is_started_again_and_further_ahead(rack) {
        let mut bench = Bench::up(&lone_site(rack));
        assert_eq!(listen_through(rack, &mut bench, "misalign"), Err(Damage::Stall));
        bench.sound();
        rack.switch_on("late_start");
        assert_eq!(listen_through(rack, &mut bench, "broken_chain"), Err(Damage::Stall));
        bench.sound();
        let last_lead_ns: i64 = rack.logged("start").last().unwrap().parse().unwrap();
        assert!(last_lead_ns > 200 * MS && rack.logged("open").len() == 1, "{last_lead_ns}");
    }

    fn a_late_damaged_or_unacknowledged_burst_costs_its_sequence(rack) {
        let mut bench = Bench::up(&site(rack, 2));
        let faults =
            [("underflow", Damage::BrokenBurst), ("lost_ack", Damage::BrokenBurst), ("late_burst", Damage::LateBurst)];
        for (fault, damage) in faults {
            eventually(|| {
                bench.sound();
                rack.switch_on(fault);
                let outcome = bench.sequence().1.ring_index;
                assert!(outcome.is_err(), "{fault}");
                (outcome == Err(damage) && !rack.is_on(fault)).then_some(())
            });
        }
        assert!(bench.usrp.notice().least_ns >= 10 * MS);
        bench.sound();
    }

    fn bursts_that_stay_late_have_the_time_set_again(rack) {
        let mut bench = Bench::up(&lone_site(rack));
        rack.switch_on("always_late");
        eventually(|| (bench.sequence().1.ring_index.is_err() && rack.logged("open").len() > 1).then_some(()));
        rack.switch_off("always_late");
        bench.sound();
    }

    fn a_radio_that_loses_power_is_named_before_uhd_gives_up_and_is_taken_back(rack) {
        rack.set("control_timeout_ms", 2000);
        let mut bench = Bench::up(&site(rack, 3));
        rack.switch_on("off.1");
        let health = bench.until(|health| health.unusable.get(&1) == Some(&Unusable::Lost));
        assert!(health.stalled || health.waiting_for.is_some());

        assert_eq!(bench.sources(), [Some((0, 0)), None, Some((2, 0))]);
        assert!(rack.logged("burst").last().unwrap().ends_with("12000000 0:0.10 2:0.30"));
        assert_eq!(bench.usrp.health(0).unusable, [(1, Unusable::Lost)].into());
        rack.switch_off("off.1");
        bench.until(|health| health.unusable.is_empty());
        assert_eq!(bench.sources(), [(0, 0), (1, 0), (2, 0)].map(Some));
    }

    fn a_radio_without_its_reference_is_left_out_until_it_locks(rack) {
        let mut bench = Bench::up(&site(rack, 3));
        rack.switch_on("unlocked.0");
        bench.until(|health| health.unusable.get(&0) == Some(&Unusable::RefUnlocked) && health.waiting_for.is_some());
        assert_eq!(bench.sources(), [None, Some((1, 0)), Some((2, 0))]);
        assert!(rack.logged("burst").last().unwrap().ends_with("12000000 1:0.20 2:0.30"));
        rack.switch_off("unlocked.0");
        bench.until(|health| health.unusable.is_empty());
        assert_eq!(bench.sources(), [(0, 0), (1, 0), (2, 0)].map(Some));
    }

    fn the_radios_run_on_while_gps_is_unlocked_or_silent(rack) {
        let mut bench = Bench::up(&site(rack, 2));
        for fault in ["gps_unlocked", "clock_off"] {
            bench.until(|health| health.gps_locked);
            rack.switch_on(fault);
            bench.until(|health| !health.gps_locked);
            bench.sound();
            rack.switch_off(fault);
        }
        assert!(bench.until(|health| health.gps_locked).gps_minus_host_ns.abs() < 100 * MS);
    }

    fn a_gps_time_that_jumps_is_reported_and_not_followed(rack) {
        let mut bench = Bench::up(&site(rack, 2));
        rack.set("gps_offset_s", -3000);
        let health = bench.until(|health| health.radio_minus_gps_ns == 3000 * SECOND_NS);
        assert!((health.gps_minus_host_ns + 3000 * SECOND_NS).abs() < 100 * MS);
        rack.switch_off("gps_offset_s");
        bench.until(|health| health.radio_minus_gps_ns == 0 && health.waiting_for.is_none());
        assert!(bench.usrp.ahead_of_host_ns().unwrap().abs() < 100 * MS);
    }

    fn a_radio_whose_time_slips_is_given_it_again(rack) {
        let mut bench = Bench::up(&site(rack, 2));
        rack.switch_on("time_slip");
        bench.until(|health| health.waiting_for.is_some());
        bench.sound();
        assert!(rack.logged("open").len() > 1 && bench.usrp.ahead_of_host_ns().unwrap().abs() < 100 * MS);
    }
}
