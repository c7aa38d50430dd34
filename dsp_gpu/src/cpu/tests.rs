//! Every instruction set and form against the oracle, and the promise that a sequence allocates nothing.

use super::simd::{Pair, Portable};
use super::*;
use crate::allocations::allocations_in;
use crate::cases::{Case, RATE_HZ};
use crate::group::Group;
use crate::{Complex32, Iq16, Output, Scheme};

const FORMS: [Form; 4] = [Form::Cheapest, Form::Collapsed, Form::Staged, Form::Fft];

/// Checks all that this machine has, and sixteen lanes whether it has them or not.
fn check_everywhere(case: impl Fn() -> Case, form: Form, threads: usize, label: &str) {
    let work = case().work;
    for instructions in InstructionSet::available() {
        let mut chain = Cpu::new(instructions, threads, form).load(&work).unwrap();
        case().check(&mut *chain, &format!("{label}, {form:?}, {instructions}"));
    }
    let mut chain = Cpu::new(InstructionSet(Token::Portable), threads, form).load_with(Portable::<16>, &work, 1);
    case().check(&mut *chain, &format!("{label}, {form:?}, 16 emulated lanes"));
}

#[test]
fn random_plans_match_the_oracle() {
    for seed in 0..120 {
        let threads = if seed % 5 == 0 { 3 } else { 1 };
        check_everywhere(|| Case::random(seed), FORMS[seed as usize % 4], threads, &format!("seed {seed}"));
    }
}

#[test]
fn the_named_schemes_match_the_oracle_in_every_form() {
    for (seed, name) in (0..).zip(Scheme::NAMES) {
        let outputs = if name == "clear_frequency" { 400 } else { 12 };
        for (seed, form) in (4 * seed..).zip(FORMS) {
            check_everywhere(|| Case::new(seed, Scheme::named(name, RATE_HZ).unwrap(), outputs, 2, 2), form, 1, name);
        }
    }
}

#[test]
fn a_search_forms_its_beam_first_and_a_scan_does_not() {
    for (name, outputs, beams_first) in [("clear_frequency", 400, true), ("two_stage", 12, false)] {
        let case = || {
            let mut case = Case::new(1, Scheme::named(name, RATE_HZ).unwrap(), outputs, 9, 1);
            let slice = &mut case.work.slices[0];
            (slice.antennas_iq, slice.max_beams) = (false, 1);
            case.next_period();
            case
        };
        let work = case().work;
        assert_eq!(front::beams_are_cheaper::<Portable<8>>(&work, &Group::all(&work)[0], Form::Cheapest), beams_first);
        check_everywhere(case, Form::Cheapest, 1, name);
    }
}

#[test]
fn a_sequence_allocates_nothing() {
    assert_eq!(allocations_in(|| drop(std::hint::black_box(vec![1]))), 1);
    for seed in 0..60 {
        let mut case = Case::random(seed);
        let cpu = Cpu::new(InstructionSet::available()[0], 1 + seed as usize % 3, FORMS[seed as usize % 4]);
        let (mut chain, mut output) = (cpu.load(&case.work).unwrap(), Output::new(&case.work));
        for _ in 0..3 {
            let count = allocations_in(|| {
                case.apply(&mut *chain);
                chain.run(&case.input(), &mut output).unwrap();
                chain.submit(&case.input()).unwrap();
                chain.collect(&mut output).unwrap();
            });
            assert_eq!(count, 0, "seed {seed}");
            case.next_period();
        }
    }
}

fn check_loads<S: Simd>(simd: S) {
    let lanes = |pair: Pair<S>| {
        let mut values = vec![Complex32::ZERO; S::LANES];
        simd.scatter(pair, &mut values);
        values
    };
    let iq: Vec<_> =
        (0..S::LANES as i16).map(|n| Iq16::new(i16::MIN + 257 * n, i16::MAX - 4000 * (n % 9) - n)).collect();
    let mut floats: Vec<_> = iq.iter().map(|x| Complex32::new(x.re.into(), x.im.into()) * 65536.0).collect();
    let input = floats.clone();
    assert_eq!(lanes(simd.load_iq16::<false>(&iq)), floats);
    assert_eq!(lanes(simd.load_complex::<false>(&input)), floats);
    assert_eq!(simd.total(simd.load_complex::<false>(&input)), floats.iter().sum());
    floats.reverse();
    assert_eq!(lanes(simd.load_iq16::<true>(&iq)), floats);
    assert_eq!(lanes(simd.load_complex::<true>(&input)), floats);
}

#[test]
fn loads_put_each_sample_in_its_lane() {
    check_loads(Portable::<4>);
    check_loads(Portable::<16>);
    #[cfg(target_arch = "x86_64")]
    {
        simd::Avx2::detect().into_iter().for_each(check_loads);
        simd::Avx512::detect().into_iter().for_each(check_loads);
    }
}
