//! The computer stays awake for as long as any long work lasts, and no longer.

use super::user::send;
use super::writing::propose_ratio;
use super::*;
use crate::link::Line;
use crate::search::plan::Plan;

#[test]
fn a_download_keeps_the_computer_awake_and_polling_does_not() {
    let laptop = laptop_with_meter(0..20);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    source.poll(Tv7.about().pages.first());
    laptop.wait(3.0);
    assert!(!tab.is_kept_awake());

    start_reading(&source, "hourly");
    laptop.wait(0.2);
    assert!(tab.is_kept_awake() && tab.app.has_work_to_lose() && !tab.is_writing());
    laptop.finish_job(&source);
    assert!(!tab.is_kept_awake() && !tab.app.has_work_to_lose());
}

#[test]
fn a_download_that_is_cut_off_lets_the_computer_sleep() {
    let laptop = laptop_with_meter(0..20);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    start_reading(&source, "hourly");
    laptop.wait(0.2);
    source.disconnect();
    laptop.wait(5.0);
    assert!(!tab.is_kept_awake());
}

#[test]
fn the_host_knows_of_a_write_from_before_its_first_byte_until_its_verdict() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    let source = propose_ratio(&laptop, &tab);
    assert!(!tab.is_writing());
    send(&source);
    assert!(tab.is_writing() && tab.is_kept_awake());
    laptop.wait_until(|| !tab.is_writing());
    assert!(!source.is_busy() && !tab.is_kept_awake());
}

#[test]
fn searching_and_listening_keep_the_computer_awake() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    let meanwhile = async {
        laptop.bench.sleep(0.01).await;
        assert!(tab.is_kept_awake());
    };
    laptop.run(futures::future::join(tab.app.search(tab.port.clone(), Plan::quick()), meanwhile));
    assert!(!tab.is_kept_awake());

    tab.app.listen(tab.port.clone(), Line::USUAL).unwrap();
    laptop.wait(2.0);
    assert!(tab.is_kept_awake());
    tab.app.stop_listening();
    laptop.wait(2.0);
    assert!(!tab.is_kept_awake());
}

#[test]
fn of_jobs_that_overlap_the_last_lets_the_computer_sleep() {
    let tab = Laptop::with(&Pq720).open_tab();
    let write = tab.app.services.write_work();
    let import = tab.app.services.long_work();
    drop(write);
    assert!(tab.is_kept_awake() && tab.app.is_busy() && !tab.is_writing());
    drop(import);
    assert!(!tab.is_kept_awake() && !tab.app.is_busy());
}
