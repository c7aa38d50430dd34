//! The plain chain that the fast ones are checked against: mix, then filter stage by stage, in double precision.

use num_complex::{Complex32, Complex64};

use crate::host::{Front, HostChain};
use crate::mixer::{Mixer, narrow};
use crate::{Backend, Chain, Error, FULL_SCALE, Input, Output, Samples, Stage, Window, Work, beamform};

/// The back end that follows the definition. It is slow, and it allocates as it goes.
pub struct Oracle;

impl Backend for Oracle {
    fn name(&self) -> String {
        "oracle".into()
    }

    fn load(&self, work: &Work) -> Result<Box<dyn Chain>, Error> {
        work.check()?;
        Ok(Box::new(HostChain::new(work, Self, 1)))
    }
}

impl Front for Oracle {
    fn run(&mut self, work: &Work, input: &Input, output: &mut Output) {
        for (slice, output) in work.slices.iter().zip(&mut output.slices) {
            let mixer = Mixer { offset_hz: slice.offset_hz, rate_hz: work.scheme.input_rate_hz() };
            let at_start = mixer.phasor(input.mixer_origin as f64);
            let phasors: Vec<_> = (0..work.window_len).map(|n| at_start * mixer.phasor(n as f64)).collect();
            let mut antennas_iq: Vec<Complex32> = Vec::new();
            for channel in 0..work.channels {
                let samples = read(&input.window, channel);
                let mixed = samples.iter().zip(&phasors).skip(slice.delay).map(|(x, phasor)| x * phasor).collect();
                antennas_iq.extend(work.scheme.stages().iter().fold(mixed, decimate).into_iter().map(narrow));
            }
            let arrays = output.bfiq.chunks_exact_mut((output.beams * output.samples).max(1));
            for ((channels, weights), bfiq) in slice.each_array().zip(arrays) {
                beamform(&antennas_iq, output.samples, channels, weights, bfiq);
            }
            if slice.antennas_iq {
                output.antennas_iq = antennas_iq;
            }
        }
    }
}

fn read(window: &Window, channel: usize) -> Vec<Complex64> {
    let sample = |at: usize| match window.samples {
        Samples::Iq16(all) => Complex64::new(all[at].re.into(), all[at].im.into()) / f64::from(FULL_SCALE),
        Samples::Complex32(all) => Complex64::new(all[at].re.into(), all[at].im.into()),
    };
    window.parts(channel).into_iter().flatten().map(sample).collect()
}

fn decimate(samples: Vec<Complex64>, stage: &Stage) -> Vec<Complex64> {
    let windows = samples.windows(stage.taps().len()).step_by(stage.decimation());
    windows.map(|window| window.iter().zip(stage.taps()).map(|(x, tap)| x * tap).sum()).collect()
}
