//! Samplers that a user writes: their laws, their description, and the checker.

mod broken_couplings;
mod broken_laws;
mod description;
mod laws;

use gibbs_models::{Fault, FaultKind};

#[track_caller]
fn assert_fault(result: Result<(), Fault>, kind: FaultKind, words: &str) {
    let fault = result.unwrap_err();
    assert!(
        fault.kind() == kind && fault.to_string().contains(words),
        "{:?}: {fault}",
        fault.kind()
    );
}
