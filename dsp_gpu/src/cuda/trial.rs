//! The start-up comparison with the CPU, which a GPU must pass before it is trusted with data.

use std::sync::Arc;

use super::chain::GpuChain;
use super::{Gpu, GpuProblem};
use crate::{
    Backend, Chain, Complex32, Correlations, Cpu, Design, Gates, Input, Iq16, Lag, Output, Samples, Scheme, SliceWork,
    Weights, Window, Work,
};

const TOLERANCE: f32 = 1e-5;
const CHANNELS: usize = 3;

/// Small, but it takes every kernel: the second stage is too long to be worth collapsing.
pub fn work() -> Work {
    let stage = |cutoff_hz, num_taps| Design::Length { cutoff_hz, num_taps, beta: 6.0, scale: 10.0 };
    let scheme = Scheme::new(5e6, [(64, stage(30e3, 75)), (1, stage(20e3, 21))]).expect("the design is sound");
    let lags = vec![Lag { samples: [0, 0], pulses: [0, 0] }, Lag { samples: [0, 9], pulses: [0, 1] }];
    let gates = Gates { first_sample: 2, count: 5, lags };
    let weights = |count: u8| (1..=count).map(|index| Complex32::cis(index.into())).collect();
    let slice = |offset_hz| SliceWork {
        offset_hz,
        main_channels: vec![2, 0],
        intf_channels: vec![1],
        weights: Weights { main: weights(4), intf: weights(2) },
        antennas_iq: true,
        correlations: Some(Correlations { gates: gates.clone(), main_acfs: true, intf_acfs: true, xcfs: true }),
        ..SliceWork::default()
    };
    Work {
        window_len: scheme.window_len(1000),
        scheme,
        channels: CHANNELS,
        slices: vec![slice(-1.5e6), slice(812_345.6)],
    }
}

/// The largest difference from the CPU, as a share of the peak, if it is small enough.
pub fn compare(gpu: &Arc<Gpu>, cpu: &Cpu) -> Result<f32, GpuProblem> {
    let work = work();
    let ring_len = work.window_len + 100;
    let noise = |index: usize| bytemuck::cast((index as u32).wrapping_mul(0x9e37_79b9).wrapping_pow(3).swap_bytes());
    let ring: Vec<Iq16> = (0..CHANNELS * ring_len).map(noise).collect();
    let floats: Vec<_> = ring.iter().map(|sample| Complex32::new(sample.re.into(), sample.im.into())).collect();

    let (mut on_gpu, mut on_cpu) = (GpuChain::new(gpu, &work)?, cpu.load(&work)?);
    let (mut output, mut expected, mut worst) = (Output::new(&work), Output::new(&work), 0.0);
    for samples in [Samples::Iq16(&ring), Samples::Complex32(&floats)] {
        let window = Window { samples, channel_stride: ring_len, ring_len, start: ring_len / 2, len: work.window_len };
        let input = Input { window, pulse_phases_deg: &[vec![10.0, 130.0]], mixer_origin: 1 << 40 };
        on_gpu.run(&input, &mut output)?;
        on_cpu.run(&input, &mut expected)?;
        worst = output.difference(&expected).max(worst);
    }
    if worst > TOLERANCE {
        let cause =
            format!("its results differ from the CPU's by {worst:.1e} of their peak, and {TOLERANCE:e} is allowed");
        return Err(GpuProblem::faulty(cause, "test the card's memory, or run with --dsp cpu"));
    }
    Ok(worst)
}
