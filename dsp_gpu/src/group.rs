//! Which slices share a pass over the window, and which channels that pass must read.

use crate::Work;

/// The slices of a sequence that have the same delay.
pub struct Group {
    pub delay: usize,
    /// Indices into [`Work::slices`].
    pub slices: Vec<usize>,
    /// Rising.
    pub channels: Vec<usize>,
    pub output_len: usize,
    pub wants_antennas: bool,
}

impl Group {
    pub fn all(work: &Work) -> Vec<Self> {
        let mut delays: Vec<usize> = work.slices.iter().map(|slice| slice.delay).collect();
        delays.sort_unstable();
        delays.dedup();
        delays.into_iter().map(|delay| Self::new(work, delay)).collect()
    }

    fn new(work: &Work, delay: usize) -> Self {
        let slices: Vec<usize> = (0..work.slices.len()).filter(|&index| work.slices[index].delay == delay).collect();
        let members = || slices.iter().map(|&index| &work.slices[index]);
        let wants_antennas = members().any(|slice| slice.antennas_iq);
        let in_an_array = |channel: &usize| {
            members().any(|slice| slice.main_channels.contains(channel) || slice.intf_channels.contains(channel))
        };
        let channels = (0..work.channels).filter(|channel| wants_antennas || in_an_array(channel)).collect();
        Self { delay, channels, output_len: work.output_len(&work.slices[slices[0]]), wants_antennas, slices }
    }

    /// The place of one of the ring's channels among those that are read.
    pub fn row(&self, channel: usize) -> usize {
        self.channels.partition_point(|&read| read < channel)
    }
}
