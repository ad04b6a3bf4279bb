//! A finding about the source, with links to the records that show it.

use super::prelude::*;
use crate::model::{Civil, Evidence, Finding, Precision, time};

/// Days that get a link each. If there are more, one link leads to them all.
const MOST_LINKS: usize = 8;

#[component]
pub fn FindingCard(finding: Finding) -> impl IntoView {
    let notice = finding.severity.says(finding.text());
    view! {
        <div class="finding" data-finding=finding.key>
            <NoticeLine notice />
            <p class="row">{finding.evidence.map(|evidence| view! { <EvidenceLinks evidence /> })}</p>
        </div>
    }
}

#[component]
fn EvidenceLinks(evidence: Evidence) -> impl IntoView {
    let source = use_source().get().id;
    let Evidence { archive, stamps: mut days } = evidence;
    days.dedup_by_key(|at| at.date());
    let link = |from: Civil, to: Civil, words: String| {
        let period = [("from", from.date().to_string()), ("to", to.date().to_string())];
        let route = Route::Source(source, SourceView::Named(archive.into(), Query::of(&period)));
        view! { <a href=route.href()>{words}</a> }
    };
    let to_day = |day: &Civil| link(*day, *day, tr(&time::show(*day, Precision::Day)));
    let to_all = (days.len() > MOST_LINKS)
        .then(|| link(days[0], days[days.len() - 1], say("all…", "все…").into()));
    view! {
        {days.iter().take(MOST_LINKS).map(to_day).collect_view()}
        {to_all}
    }
}
