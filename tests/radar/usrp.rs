//! The radar on the test libraries that stand in for UHD and CUDA.

use australis_testkit::cuda::{COMPLAINT, TestGpu};
use australis_testkit::uhd::Rack;
use australis_testkit::{Finish, radar};

use crate::data::{Echo, LIGHT_MPS, RANGE_KM, count, experiment, records};

#[test]
fn a_looped_back_echo_comes_through_the_usrp_driver_and_the_gpu_into_the_files() {
    let (Some(rack), Some(gpu)) = (Rack::new(), TestGpu::get()) else { return };
    let (velocity_mps, freq_khz) = (-430.0, 10_501.0);
    rack.set("echo_delay_ns", (2e12 * RANGE_KM / LIGHT_MPS).round());
    rack.set("doppler_hz", 2e3 * velocity_mps * freq_khz / LIGHT_MPS);
    rack.switch_on("agc.1");
    let mut radar = radar!();
    // The test GPU is far slower than the radios, so the ring must keep their samples for it.
    radar.write("site.toml", rack.site(2).replace("ring_s = 1.0", "ring_s = 10"));
    radar.write("test.toml", experiment("Test", &[&format!("freq = {freq_khz}; intn = 2; xcf = false")]));
    let mut run = radar.command("run test.toml --site site.toml --radio usrp --dsp cuda --products rawacf --pause 0.3");
    gpu.serve(&mut run, "");
    radar.start_command(run);
    let status = radar.until("a record is written", |status| count(status, "/records_written") > 0);
    radar.stop();

    assert_eq!((&status["radio"]["kind"], &status["clock"]["gps_locked"]), (&"usrp".into(), &true.into()));
    assert!(!radar.log().contains(COMPLAINT) && !radar.log().contains("on the CPU"), "{}", radar.log());
    let record = &records(&radar, "rawacf.h5")[0];
    let echo = Echo::of(record, 0);
    echo.assert_is(velocity_mps, echo.snr_db.max(40.0));
    assert_eq!((record.fields.agc_status_word, record.fields.gps_locked), (2, true));
    assert!(!record.file.experiment_comment.contains("simulated"));
}

#[test]
fn a_start_that_cannot_succeed_gives_its_reason_and_fails() {
    let (Some(rack), radar) = (Rack::new(), radar!()) else { return };
    radar.write("site.toml", rack.site(16) + "gpio_bank_high = 'FP0'");
    for (words, reason) in
        [("--site site.toml", "radio 0 (radio-0) refuses a setting"), ("--radio usrp", "has no address")]
    {
        let (_, log) = radar.command(&format!("run normalscan --dsp cpu {words}")).exits(1);
        assert!(log.lines().last().unwrap().contains(reason), "{log}");
    }
}
