//! One number for a pair of antennas, as UVFITS and pyuvdata have it.

use crate::{Error, ensure};

/// Each scheme's count of antennas and its first number.
const SCHEMES: [(u64, u64); 3] = [(256, 0), (2048, 65_536), (1 << 31, 4_259_840)];

/// The number of a pair, in the smallest scheme that holds the array. That for 256 antennas is used only if asked for.
///
/// ```
/// use australis_beams::array::{antennas_of, baseline_number};
/// assert_eq!(baseline_number([1, 0], 20, false)?, 67_584);
/// assert_eq!(antennas_of(67_584)?, [1, 0]);
/// # Ok::<(), australis_beams::Error>(())
/// ```
pub fn baseline_number([first, second]: [u64; 2], antennas: u64, attempt_256: bool) -> Result<u64, Error> {
    let largest = first.max(second).max(antennas.saturating_sub(1));
    let scheme = SCHEMES[usize::from(!attempt_256)..].iter().find(|(count, _)| largest < *count);
    let (count, start) = scheme.ok_or_else(|| Error(format!("antenna numbers end at {}", SCHEMES[2].0 - 1)))?;
    Ok(start + count * first + second)
}

/// The pair that a number stands for, in any scheme.
pub fn antennas_of(baseline: u64) -> Result<[u64; 2], Error> {
    let (count, start) = SCHEMES.into_iter().rfind(|(_, start)| baseline >= *start).unwrap_or(SCHEMES[0]);
    ensure!(baseline - start < count * count, "baseline numbers end at {}", start + count * count - 1);
    Ok([(baseline - start) / count, (baseline - start) % count])
}
