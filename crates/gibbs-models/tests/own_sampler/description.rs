//! From a description to sweeps.

use gibbs_models::laws::{self, Gamma, MultivariateNormal, Normal};
use gibbs_models::{Chains, Checker, CouplingMethod, Gibbs, GibbsBuilder, LANES, Sampler, Scalar};

fn standard() -> Result<Normal, laws::LawError> {
    Normal::new(0.0, 1.0)
}

fn refusal(describe: impl Fn(&mut GibbsBuilder<'_>, Scalar)) -> String {
    let mut model = Gibbs::builder();
    let x = model.scalar("x", 1.0);
    model.update(x, |_| standard());
    describe(&mut model, x);
    model.build().unwrap_err().to_string()
}

#[test]
fn a_faulty_description_is_refused_by_name() {
    let foreign = Gibbs::builder().vector("elsewhere", &[0.0; 5]);
    let refusals = [
        (refusal(|model, _| _ = model.scalar("x", 0.0)), "`x` is declared twice"),
        (refusal(|model, _| _ = model.scalar("y", f64::NAN)), "`y` needs finite"),
        (refusal(|model, _| _ = model.vector("y", &[])), "`y` is empty"),
        (refusal(|model, _| _ = model.vector("y", &[0.0])), "`y[0]` is never updated"),
        (refusal(|model, _| _ = model.update(foreign, |_| standard())), "same builder"),
        (
            refusal(|model, x| _ = model.update(x, move |s| Gamma::new(1.0, s[x]))),
            "`x` fails at the start: a gamma rate is 0.0",
        ),
        (
            refusal(|model, _| {
                let y = model.vector("y", &[0.0; 3]);
                model
                    .update_each(y, |_, _| standard())
                    .update(y.part(1..3).unwrap(), |_| standard());
            }),
            "`y[1..3]` fails at the start: its law has dimension 1, but 2",
        ),
        (Gibbs::builder().build().unwrap_err().to_string(), "at least one update"),
    ];
    for (message, words) in refusals {
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn steps_see_earlier_ones_and_omitted_variables_are_no_parameters() {
    let mut model = Gibbs::builder();
    let (v, x) = (model.vector("v", &[0.0; 3]), model.scalar("x", 7.0));
    let plus_uniform = |base: f64| Ok(laws::from_fns(move |u| base + u, |_| 0.0));
    model.start_each(v, move |s, _| plus_uniform(s[x]));
    model.update_each(v, move |s, i| plus_uniform(s[v][(i + 2) % 3]));
    model.update(x, move |s| plus_uniform(s[v][2])).omit(v.get(1).unwrap());
    let sampler = model.build().unwrap();
    assert_eq!(sampler.parameter_names(), ["v[0]", "v[2]", "x"]);
    assert_eq!([v.get(1).unwrap(), x].map(|it| sampler.parameter_index(it)), [None, Some(2)]);

    let (mut state, mut out, scratch) =
        ([[0.0; LANES]; 4], [[0.0; LANES]; 3], &mut sampler.scratch());
    let row = [0.5, 0.25, 0.125, 0.75].map(|u| [u; LANES]);
    sampler.start(&mut state, &row, &mut || f64::NAN, scratch).unwrap();
    assert_eq!(state.map(|lanes| lanes[3]), [7.5, 7.25, 7.125, 7.0]);
    sampler.sweep(Chains::single(&mut state), &row, &mut || f64::NAN, scratch).unwrap();
    sampler.parameters(&state, &mut out).unwrap();
    assert_eq!(out.map(|lanes| lanes[3]), [7.625, 8.0, 8.75]);
    assert!(sampler.sweep(Chains::single(&mut out), &row, &mut || 0.5, scratch).is_err());
}

/// Weakly dependent blocks of both kinds.
fn two_blocks(coupling: CouplingMethod) -> Gibbs<'static> {
    let mut model = Gibbs::builder();
    let (pair, rest) = (model.vector("pair", &[0.0; 2]), model.vector("rest", &[3.0; 4]));
    model.update(pair, move |s| {
        MultivariateNormal::new([s[rest][0] / 2.0, 0.0], |i, j| if i == j { 1.0 } else { 0.3 })
    });
    model.update_each(rest, move |s, i| Normal::new(s[pair][i % 2] / 2.0, 1.0));
    model.coupling(coupling).build().unwrap()
}

#[test]
fn both_couplings_pass_the_checker_and_allocate_nothing() {
    for sampler in [CouplingMethod::TwoScale, CouplingMethod::Maximal].map(two_blocks) {
        Checker::new().gibbs(&sampler).unwrap();
        let (mut stream, mut scratch) = (cud_drivers::Stream::new(1, 0, 0, 0), sampler.scratch());
        let mut sweeps = || {
            for gap in 0..100 {
                let [mut x, mut y] = [0.0, f64::from(gap) / 20.0].map(|at| [[at; LANES]; 6]);
                let chains = Chains::coupled(&mut x, &mut y, [true; LANES]);
                sampler
                    .sweep(chains, &[[0.3; LANES]; 6], &mut || stream.uniform(), &mut scratch)
                    .unwrap();
            }
        };
        sweeps();
        assert_eq!(allocation_counter::measure(sweeps).count_total, 0);
    }
}
