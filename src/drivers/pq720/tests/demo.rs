//! The simulated meter of the start screen.

use super::*;
use crate::device::JobState;
use crate::model::Verdict;
use crate::session::{Proposal, Session};
use crate::testing::bench::{Bench, START};

#[test]
fn the_demo_has_distortion_a_dip_and_a_fault_record_and_takes_its_password() {
    let connection = Pq720.about().dialects[0].defaults();
    let bench = Bench::new(Pq720.simulator(&connection, START));
    let session = bench.run(Session::connect(&Pq720, connection, bench.link.clone())).unwrap();
    let period = Period { from: Some(START.date()), to: None };
    bench.run(session.download(ReadOrder { period, ..ReadOrder::everything(Pq720.about()) }));
    let job = session.job().unwrap();
    assert_eq!((job.state.borrow().clone(), job.notices()), (JobState::Done, vec![]));

    let capture = session.capture.borrow().clone();
    assert!(Pq720.page("harmonics", &capture).value("THD.I1").number().unwrap() > 10.0);
    assert_eq!(["log", "dips"].map(|id| Pq720.table(id, &capture).rows.len()), [49, 2]);
    assert_eq!(Pq720.table("fault-waves", &capture).waveforms.len(), 1);

    session.service.set(true);
    for action in
        Pq720.actions(&capture).into_iter().filter(|action| action.id.starts_with("reset."))
    {
        let lines = bench
            .run(session.write(Proposal::action(action).unwrap(), "1", &["1".into()]).unwrap());
        assert_eq!(lines[0].verdict, Verdict::Confirmed, "{lines:?}");
    }
}
