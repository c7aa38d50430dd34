//! A GPU that fails, at every point where it can.

use std::sync::Arc;

use super::rig::{Rig, rig};
use crate::cases::{Case, RATE_HZ};
use crate::cuda::device::Stream;
use crate::cuda::kernels::Decimate;
use crate::cuda::memory::{Buffer, Mirror};
use crate::cuda::{Cuda, DEPTH, Oversize};
use crate::{Backend, Choice, Complex32, Design, Error, Output, Samples, Scheme, select};

fn small_case() -> Case {
    let scheme = Scheme::new(RATE_HZ, [(4, Design::Taps(vec![0.5, 1.0, 0.5]))]).unwrap();
    Case::new(5, scheme, 12, 2, 1).in_16_bits()
}

/// Fills the chain twice over. Every sequence is either right or reported lost; gives the alarms and the losses.
fn operate(backend: &dyn Backend, case: &Case, expected: &Output) -> (Vec<String>, usize) {
    let ring = Arc::new(case.ring.clone());
    let _ = backend.attach_ring(ring.clone());
    let mut input = case.input();
    input.window.samples = Samples::Iq16(&ring);
    let (mut chain, mut output, mut lost) = (backend.load(&case.work).unwrap(), Output::default(), 0);
    for _ in 0..2 {
        (0..chain.depth()).for_each(|_| chain.submit(&input).unwrap());
        for _ in 0..chain.depth() {
            match chain.collect(&mut output) {
                Ok(_) => assert!(output.difference(expected) < 1e-5),
                Err(Error::Lost) => lost += 1,
                Err(other) => panic!("{other}"),
            }
        }
    }
    chain.run(&input, &mut output).unwrap();
    assert!(output.difference(expected) < 1e-5);
    (std::iter::from_fn(|| chain.take_alarm()).collect(), lost)
}

/// Lives once without a fault, and then once for each call to the driver, which fails alone or with all after it.
fn fail_each_call(rig: &Rig, mut life: impl FnMut()) {
    rig.reset("slow=0");
    life();
    for (call, sticky) in (1..=rig.counts().calls).flat_map(|call| [(call, 0), (call, 1)]) {
        rig.reset(&format!("slow=0 fail_call={call} sticky={sticky}"));
        life();
        let counts = rig.counts();
        assert!(counts.calls >= call);
        assert_eq!((counts.misuses, counts.live), (0, 0), "call {call}, sticky {sticky}");
    }
}

#[test]
fn each_call_of_the_start_up_fails_in_turn_and_nothing_hangs_or_leaks() {
    let mut refusals = 0;
    fail_each_call(&rig!(""), || {
        let selection = select(Choice::Auto).unwrap();
        if selection.backend.name().starts_with("cpu") {
            assert!(selection.reason.contains("gave CUDA_ERROR_UNKNOWN"), "{selection}");
            refusals += 1;
        }
    });
    assert!(refusals > 200, "{refusals}");
}

#[test]
fn each_call_of_a_run_fails_in_turn_and_the_cpu_takes_over() {
    let case = small_case();
    let (expected, mut failovers) = (case.expected(), 0);
    fail_each_call(&rig!(""), || {
        let Ok(cuda) = Cuda::untried(Oversize::Refuse) else { return };
        let (alarms, lost) = operate(&cuda, &case, &expected);
        let failed_over = usize::from(cuda.name().starts_with("cpu"));
        assert!(alarms.len() == failed_over && lost <= failed_over * DEPTH, "{lost} lost, {alarms:?}");
        failovers += failed_over;
    });
    assert!(failovers > 200, "{failovers}");
}

#[test]
fn a_crash_or_a_hang_in_mid_run_hands_every_chain_to_the_cpu() {
    let rig = rig!("");
    let case = small_case();
    for (fault, cause) in [("fail_launch", "CUDA_ERROR_LAUNCH_FAILED"), ("hang_launch", "stopped answering")] {
        rig.reset(&format!("{fault}=1"));
        let cuda = Cuda::untried(Oversize::Refuse).unwrap();
        let mut bystander = cuda.load(&case.work).unwrap();
        let (alarms, lost) = operate(&cuda, &case, &case.expected());
        assert!(matches!(&alarms[..], [alarm] if alarm.contains(cause)), "{alarms:?}");
        assert_eq!(lost, DEPTH);

        let launches = rig.counts().launches;
        small_case().check(&mut *bystander, "loaded before the fault");
        small_case().check(&mut *cuda.load(&case.work).unwrap(), "loaded after it");
        drop((bystander, cuda));
        assert_eq!((rig.counts().launches, rig.counts().misuses), (launches, 0));
    }
    // A card that has hung keeps what it has, since releasing would wait for it.
    rig.reset("");
}

#[test]
fn the_test_library_catches_an_overrun_and_a_use_after_free() {
    let rig = rig!("");
    for (input_len, freed, misuses) in [(8, false, 0), (7, false, 1), (8, true, 1)] {
        rig.reset("");
        let cuda = Cuda::untried(Oversize::Refuse).unwrap();
        let device = &cuda.gpu.device;
        let (input, taps) =
            (Buffer::<Complex32>::new(device, input_len).unwrap(), Mirror::<f32>::new(device, 8).unwrap());
        let (output, stream) = (Buffer::<Complex32>::new(device, 1).unwrap(), Stream::new(device).unwrap());
        let (from, to) = (input.at(0), output.at(0));
        let job =
            Decimate { input: from, taps: taps.buffer.at(0), output: to, input_len, span: 8, stride: 1, output_len: 1 };
        cuda.gpu.kernels.decimate(&stream, job, 1, 1).unwrap();
        let _kept = (!freed).then_some(input);
        assert_eq!((stream.finish().is_ok(), rig.counts().misuses), (misuses == 0, misuses));
    }
}
