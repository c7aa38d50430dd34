//! The real host code and kernels, on the test `libcuda.so` of `dsp_gpu/test_libcuda`.

mod faults;
mod rig;
mod toolchain;

use super::*;
use crate::allocations::allocations_in;
use crate::cases::{Case, RATE_HZ};
use crate::group::Group;
use crate::{Choice, Design, Output, Scheme, select};
use rig::rig;

#[test]
fn random_plans_match_the_oracle() {
    let rig = rig!("");
    let cuda = Cuda::untried(Oversize::Refuse).unwrap();
    for seed in 0..40 {
        let case = Case::random(seed);
        let mut chain = GpuChain::new(&cuda.gpu, &case.work).unwrap();
        case.check(&mut chain, &format!("seed {seed}"));
    }
    drop(cuda);
    rig.assert_clean();
}

#[test]
fn long_later_stages_run_apart_and_match_the_oracle() {
    let rig = rig!("");
    let cuda = Cuda::untried(Oversize::Refuse).unwrap();
    let passes = |work: &Work| filters::passes(work, &Group::all(work)[0]).len();
    assert_eq!(passes(&trial::work()), 2, "the start-up comparison takes every kernel");
    for (seed, decimations) in (0..).zip([&[70, 1][..], &[53, 2], &[90, 12, 1], &[91, 12, 1]]) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let stage = |&decimation| (decimation, Design::Taps((0..rng.usize(50..70)).map(|_| rng.f64() - 0.5).collect()));
        let case = Case::new(seed, Scheme::new(RATE_HZ, decimations.iter().map(stage)).unwrap(), 40, 2, 1);
        assert_eq!(passes(&case.work), decimations.len());
        let mut chain = GpuChain::new(&cuda.gpu, &case.work).unwrap();
        case.check(&mut chain, &format!("seed {seed}"));
    }
    drop(cuda);
    rig.assert_clean();
}

#[test]
fn the_named_schemes_match_the_oracle_at_more_frequencies_than_a_warp_takes() {
    let rig = rig!("");
    let cuda = Cuda::untried(Oversize::Refuse).unwrap();
    for (seed, name) in (0..).zip(Scheme::NAMES) {
        let case = Case::new(seed, Scheme::named(name, RATE_HZ).unwrap(), 12, 2, 19);
        let mut chain = GpuChain::new(&cuda.gpu, &case.work).unwrap();
        case.check(&mut chain, name);
    }
    drop(cuda);
    rig.assert_clean();
}

#[test]
fn sequences_in_flight_keep_their_own_samples_and_beams() {
    let rig = rig!("");
    let backend = select(Choice::Auto).unwrap().backend;
    assert_eq!(backend.name(), "cuda (Test GPU)");
    let mut case = Case::new(2, Scheme::named("gates_15km", RATE_HZ).unwrap(), 12, 3, 2).in_16_bits();
    let (mut chain, mut output) = (backend.load(&case.work).unwrap(), Output::default());
    let mut expected = std::collections::VecDeque::new();
    for _ in 0..8 {
        if expected.len() == chain.depth() {
            assert_eq!(chain.submit(&case.input()), Err(Error::Full(DEPTH)));
            let timings = chain.collect(&mut output).unwrap();
            assert!(!timings.copy.is_zero() && !timings.compute.is_zero());
            assert!(output.difference(&expected.pop_front().unwrap()) < 1e-5);
        }
        case.next_period();
        case.apply(&mut *chain);
        let pinned = Arc::new(case.ring.clone());
        backend.attach_ring(pinned.clone()).unwrap();
        let staged_before = rig.counts().staged_copies;
        let mut input = case.input();
        input.window.samples = crate::Samples::Iq16(&pinned);
        chain.submit(&input).unwrap();
        assert_eq!(rig.counts().staged_copies, staged_before, "a pinned ring is copied from directly");
        expected.push_back(case.expected());
        // The copy has ended, so the ring may go.
        backend.attach_ring(Arc::new(vec![crate::Iq16::default()])).unwrap();
        assert_eq!(Arc::strong_count(&pinned), 1);
    }
    assert_eq!(rig.counts().most_busy_streams, DEPTH as i64);
    assert_eq!(chain.take_alarm(), None);
    drop((chain, backend));
    rig.assert_clean();
}

#[test]
fn a_sequence_allocates_nothing_on_either_side() {
    let rig = rig!("");
    let cuda = Cuda::untried(Oversize::Refuse).unwrap();
    for seed in 0..10 {
        let mut case = Case::random(seed).in_16_bits();
        let (mut chain, mut output) = (cuda.load(&case.work).unwrap(), Output::new(&case.work));
        let live = rig.counts().live;
        for _ in 0..=DEPTH {
            case.next_period();
            let count = allocations_in(|| {
                case.apply(&mut *chain);
                chain.run(&case.input(), &mut output).unwrap();
            });
            assert_eq!((count, rig.counts().live), (0, live), "seed {seed}");
        }
    }
}

#[test]
fn work_that_does_not_fit_is_refused_with_both_figures_or_left_to_the_cpu() {
    let rig = rig!("memory_mb=100");
    let case = Case::new(3, Scheme::named("two_stage", RATE_HZ).unwrap(), 12, 2, 1);
    let large = Work { window_len: 451_500, channels: 20, ..case.work.clone() };
    let refusal = select(Choice::Cuda).unwrap().backend.load(&large).err().unwrap();
    assert_eq!(refusal.to_string(), "the plan needs 126 MB on the GPU, which has 100 MB free");

    let backend = select(Choice::Auto).unwrap().backend;
    assert_eq!(backend.load(&large).unwrap().take_alarm(), Some(format!("{refusal}; it runs on the CPU")));
    let launches = rig.counts().launches;
    let mut chain = backend.load(&case.work).unwrap();
    case.check(&mut *chain, "smaller work");
    assert!(rig.counts().launches > launches);
}

#[test]
fn auto_says_why_it_leaves_a_gpu_alone_and_cuda_fails() {
    let rig = rig!("");
    for (settings, absent, cause) in [
        ("devices=0", true, "NVIDIA's driver finds no GPU"),
        ("driver=11080", false, "the driver supports CUDA 11.8, and 12.0 is needed"),
        ("architecture=35", false, "NVRTC is too new for a GPU of compute capability 3.5"),
        ("memory_mb=1", false, "which has 1 MB free"),
        ("skip_launch=3", false, "its results differ from the CPU's"),
    ] {
        rig.reset(settings);
        let selection = select(Choice::Auto).unwrap();
        assert!(selection.backend.name().starts_with("cpu") && selection.reason.contains(cause), "{selection}");
        rig.reset(settings);
        assert!(matches!(select(Choice::Cuda), Err(Error::NoGpu(message)) if message.contains(cause)), "{settings}");
        rig.reset(settings);
        assert_eq!(probe_gpu().unwrap_err().absent, absent);
        rig.assert_clean();
    }
    rig.reset("");
    assert!(probe_gpu().unwrap().starts_with("Test GPU: compute capability 8.6, 8000 of 8000 MB free, agrees"));
}

#[test]
fn a_ring_that_cannot_be_pinned_still_serves() {
    let _rig = rig!("pinnable=0");
    let (cuda, case) = (Cuda::untried(Oversize::Refuse).unwrap(), Case::random(4));
    let warning = cuda.attach_ring(Arc::new(case.ring.clone())).unwrap_err();
    assert!(warning.to_string().contains("CUDA_ERROR_NOT_SUPPORTED"), "{warning}");
    let mut chain = GpuChain::new(&cuda.gpu, &case.work).unwrap();
    case.check(&mut chain, "unpinned");
}
