//! The English and French words of a table of emission times, folded as `Words` folds them.

use super::TableEntry;
use crate::import::heading::{Words, fold};
use crate::units::Terminal;

pub(super) const EMISSION: &str =
    "emission|breakdown|amorcage|claquage|triggering|initiation|tb|tbd";
/// Headings of times that are not a shot's emission time.
pub(super) const OTHER_TIME: &str = "crest|crete|peak|front|rise|montee|half|queue|tail|mean|average|\
    moyen|moyenne|ecart|sigma|σ|deviation|delta|δt|δ|difference|diff|gain|avance|heure|date|clock|\
    timestamp|interval|intervalle|uncertainty|incertitude|origin|collapse";
/// Headings and units of what is not a time at all.
pub(super) const OTHER_QUANTITY: &str = "voltage|tension|u|u100|kv|charge|pressure|pression|hpa|\
    temperature|temp|humidity|humidite|rh|hr|current|courant|field|champ|distance|gap";
pub(super) const REMARK: &str = "remark|remarks|remarque|remarques|comment|comments|commentaire|\
    commentaires|note|notes|observation|observations|obs|status|statut|etat|result|resultat|outcome|reason";
pub(super) const VALID: &str =
    "valid|valide|validite|usable|utilisable|exploitable|retenu|ok|kept|counted";
pub(super) const BROKE_DOWN: &str = "breakdown|amorcage|claquage|flashover|sparkover";
pub(super) const YES: &str = "yes|y|oui|o|x|true|vrai|1";
pub(super) const NO: &str = "no|n|non|false|faux|0";

pub(super) const WITHSTAND: &str = "withstand|withstood|held|w s|tenue|tenu|no breakdown|no bd|no flashover|\
    no sparkover|no discharge|non amorcage|non amorce|pas d amorcage|pas amorce|sans amorcage|\
    pas de claquage|non claquage|sans claquage";
pub(super) const VOID: &str = "void|voided|invalid|not valid|unusable|not usable|rejected|discarded|\
    discard|excluded|exclude|cancelled|canceled|misfire|set aside|annule|annulee|nul|invalide|\
    non valide|non valable|rejete|rejetee|exclu|exclue|ecarte|ecartee|inexploitable|non exploitable|\
    inutilisable|non retenu|rate|u100 search|recherche u100|full wave|onde pleine";
const SUMMARY: &str = "mean|average|avg|moyenne|moy|moyen|tmoy|t moy|t moyen|t mean|temps moyen|\
    valeur moyenne|median|mediane|sigma|σ|sd|std|stdev|stddev|standard deviation|ecart type|ecart|\
    variance|min|minimum|max|maximum|total|totals|sum|somme|count|nombre|δt|delta";

/// The terminal that a text names, unless it names both.
pub(super) fn terminal_in(words: &Words) -> Option<Terminal> {
    let srat = words.has(
        "srat|pts|tsrat|tpts|tige simple|simple rod|single rod|reference rod|tige de reference",
    );
    let eseat = words.has("eseat|ese|pda|teseat|tpda|terminal under test");
    match (srat, eseat) {
        (true, false) => Some(Terminal::Srat),
        (false, true) => Some(Terminal::Eseat),
        _ => None,
    }
}

pub(super) fn is_summary(text: &str) -> bool {
    Words::of(text)
        .after("srat|pts|eseat|pda")
        .starts_with(SUMMARY)
}

/// The mark that a text, or one of its clauses, starts with.
pub(super) fn mark_in(text: &str) -> Option<TableEntry> {
    let folded = fold(text).replace(" - ", ",");
    folded.split([',', ';', ':', '(', '.']).find_map(|clause| {
        let words = Words::of(clause)
            .after("shot|tir|choc|essai")
            .after("srat|pts|eseat|pda");
        if words.starts_with(WITHSTAND) {
            Some(TableEntry::Withstand)
        } else {
            // "rate" is a French misfire only when it stands alone.
            let is_english_rate = words.starts_with("rate") && !words.is("rate");
            (words.starts_with(VOID) && !is_english_rate).then_some(TableEntry::Void)
        }
    })
}

/// A dash or the like, which stands for "no value" without saying why.
pub(super) fn is_blank(text: &str) -> bool {
    Words::of(text).is("|x|n a|na|nan|none|null") && !text.starts_with('#')
}
