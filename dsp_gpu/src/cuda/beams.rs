//! The beams and correlations of one slice on the card, for one sequence in flight.

use std::sync::Arc;

use num_complex::Complex32;

use super::device::{Device, Stream};
use super::kernels::{Beamform, Correlate, Kernels, Lag};
use super::memory::Mirror;
use crate::{Error, SliceOutput, SliceWork};

pub struct Beams {
    samples: usize,
    /// How many the sequence in flight has. The chain may have been steered since.
    pub count: usize,
    /// The main array's, then the interferometer's; and so are `weights` and `bfiq`.
    channels: Mirror<u32>,
    weights: Mirror<Complex32>,
    lags: Mirror<Lag>,
    bfiq: Mirror<Complex32>,
    /// Those that are wanted of `main_acfs`, `intf_acfs` and `xcfs`, one after another.
    products: Mirror<Complex32>,
}

/// For each kind of correlation that is wanted, the array of the later pulse and that of the earlier.
fn kinds(slice: &SliceWork) -> impl Iterator<Item = [usize; 2]> {
    let all = slice.correlations.iter().flat_map(|c| [(c.main_acfs, [0, 0]), (c.intf_acfs, [1, 1]), (c.xcfs, [1, 0])]);
    all.filter_map(|(wanted, arrays)| wanted.then_some(arrays))
}

/// Elements of `weights`, `bfiq` and `products` for one beam.
fn lens(slice: &SliceWork, samples: usize) -> [usize; 3] {
    let products = slice.correlations.as_ref().map_or(0, |wanted| wanted.gates.products());
    [slice.main_channels.len() + slice.intf_channels.len(), slice.arrays() * samples, kinds(slice).count() * products]
}

impl Beams {
    pub fn device_bytes(slice: &SliceWork, samples: usize) -> usize {
        slice.beam_capacity() * lens(slice, samples).iter().sum::<usize>() * size_of::<Complex32>()
    }

    pub fn new(device: &Arc<Device>, slice: &SliceWork, samples: usize) -> Result<Self, Error> {
        let ([antennas, bfiq, products], room) = (lens(slice, samples), slice.beam_capacity());
        let mut channels = Mirror::new(device, antennas)?;
        let used = slice.main_channels.iter().chain(&slice.intf_channels);
        channels.host().iter_mut().zip(used).for_each(|(narrow, &channel)| *narrow = channel as u32);
        Ok(Self {
            samples,
            count: 0,
            channels,
            weights: Mirror::new(device, room * antennas)?,
            lags: Mirror::new(device, slice.correlations.as_ref().map_or(0, |wanted| wanted.gates.lags.len()))?,
            bfiq: Mirror::new(device, room * bfiq)?,
            products: Mirror::new(device, room * products)?,
        })
    }

    /// Queues the copy of what never changes.
    pub fn upload_constants(&self, stream: &Stream) -> Result<(), Error> {
        self.channels.upload(stream)
    }

    /// Queues the copy of the weights and the pulse decoding for a sequence.
    pub fn steer(&mut self, stream: &Stream, slice: &SliceWork, pulse_phases_deg: &[f64]) -> Result<(), Error> {
        self.count = slice.beams();
        let weights = slice.weights.main.iter().chain(&slice.weights.intf);
        self.weights.host().iter_mut().zip(weights).for_each(|(old, new)| *old = *new);
        if let Some(wanted) = &slice.correlations {
            for (ours, lag) in self.lags.host().iter_mut().zip(&wanted.gates.lags) {
                let [earlier, later] = lag.samples.map(|sample| sample.saturating_add(wanted.gates.first_sample));
                *ours = Lag { earlier, later, decoder: lag.decoder(pulse_phases_deg) };
            }
        }
        self.weights.upload(stream)?;
        self.lags.upload(stream)
    }

    /// Queues the kernels, for the slice's filtered samples at `antennas_iq` on the card.
    pub fn launch(
        &self,
        (kernels, stream): (&Kernels, &Stream),
        slice: &SliceWork,
        antennas_iq: u64,
    ) -> Result<(), Error> {
        let (samples, beams) = (self.samples, self.count);
        let beams_of = |array: usize| self.bfiq.buffer.at(array * beams * samples);
        for (array, (used, _)) in slice.each_array().enumerate() {
            let before = array * slice.main_channels.len();
            let (channels, weights) = (self.channels.buffer.at(before), self.weights.buffer.at(beams * before));
            let job = Beamform { antennas_iq, channels, weights, bfiq: beams_of(array), samples, antennas: used.len() };
            kernels.beamform(stream, job, beams)?;
        }
        let Some(gates) = slice.correlations.as_ref().map(|wanted| &wanted.gates) else { return Ok(()) };
        for (place, [later, earlier]) in kinds(slice).map(|arrays| arrays.map(beams_of)).enumerate() {
            let (lags, products) = (self.lags.buffer.at(0), self.products.buffer.at(place * beams * gates.products()));
            let job =
                Correlate { later, earlier, lags, products, samples, gates: gates.count, lag_count: gates.lags.len() };
            kernels.correlate(stream, job, beams)?;
        }
        Ok(())
    }

    /// Queues the copy of the results to the host.
    pub fn download(&self, stream: &Stream, slice: &SliceWork) -> Result<(), Error> {
        let [_, bfiq, products] = lens(slice, self.samples);
        self.bfiq.download(stream, self.count * bfiq)?;
        self.products.download(stream, self.count * products)
    }

    /// Fills an output that has its shape, once the copy has ended.
    pub fn read(&mut self, output: &mut SliceOutput) {
        let len = output.bfiq.len();
        output.bfiq.copy_from_slice(&self.bfiq.host()[..len]);
        let mut rest = &*self.products.host();
        for products in [&mut output.main_acfs, &mut output.intf_acfs, &mut output.xcfs] {
            let ours;
            (ours, rest) = rest.split_at(products.len());
            products.copy_from_slice(ours);
        }
    }
}
