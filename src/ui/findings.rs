//! A finding about the source, with links to the records that show it.

use super::prelude::*;
use crate::model::{Evidence, Finding, Run};

/// Runs of records that get a link each.
const MOST_LINKS: usize = 6;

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
    let link = |runs: &[Run], words: String| {
        let query = Query::of(&evidence.link_options(runs));
        let route = Route::Source(source, SourceView::Named(evidence.archive.into(), query));
        view! { <a href=route.href()>{words}</a> }
    };
    let to_run = |run: &Run| link(std::slice::from_ref(run), tr(&run.words));
    let to_each = evidence.runs.iter().take(MOST_LINKS).map(to_run).collect_view();
    let to_all = (evidence.runs.len() > MOST_LINKS)
        .then(|| link(&evidence.runs, say("all…", "все…").into()));
    view! {
        {to_each}
        {to_all}
    }
}
