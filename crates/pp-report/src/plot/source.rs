//! The setting that a point comes from, as columns of its figure's CSV.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde_json::Value;

use pp_lab::output::Fields;
use pp_lab::{Sample, Setting};

/// Named values, which are cheap to clone. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Source(Option<Arc<Fields>>);

impl Source {
    /// What pooled settings share. Where they differ, words are listed and numbers are left out.
    pub fn pooled<S: Into<Self>>(parts: impl IntoIterator<Item = S>) -> Self {
        let parts: Vec<Self> = parts.into_iter().map(Into::into).collect();
        let mut shared = Fields::new();
        for (name, value) in parts.iter().flat_map(Self::columns) {
            shared.entry(name).or_insert_with(|| {
                let values = parts.iter().map(|part| part.get(name));
                if values.clone().all(|other| other == Some(value)) {
                    return value.clone();
                }
                let words = values.filter_map(|it| it?.as_str());
                let words: BTreeSet<_> = words.filter(|it| it.parse::<f64>().is_err()).collect();
                Vec::from_iter(words).join("; ").into()
            });
        }
        Self(Some(shared.into()))
    }

    /// With one more column, or another value in one.
    #[must_use]
    pub fn with(self, name: &str, value: impl Into<Value>) -> Self {
        let mut fields = self.0.map(Arc::unwrap_or_clone).unwrap_or_default();
        fields.insert(name.into(), value.into());
        Self(Some(fields.into()))
    }

    pub(super) fn get(&self, name: &str) -> Option<&Value> {
        self.0.as_ref()?.get(name)
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = (&String, &Value)> {
        self.0.iter().flat_map(|fields| fields.iter())
    }
}

impl From<&Setting> for Source {
    fn from(setting: &Setting) -> Self {
        let mut fields = setting.fields();
        // A point may pool the trials of several seeds and streams.
        fields.retain(|name, _| !["schema", "stream", "seed"].contains(&name.as_str()));
        Self(Some(fields.into()))
    }
}

impl From<&Sample> for Source {
    fn from(sample: &Sample) -> Self {
        let engines: BTreeSet<_> = sample.results.iter().map(|it| it.engine.name()).collect();
        let source =
            Self::from(sample.setting()).with("engine", Vec::from_iter(engines).join("; "));
        let formulas = [("d", "d_formula"), ("f", "f_formula"), ("set", "set")];
        formulas.into_iter().fold(source, |source, (key, column)| {
            source.with(column, sample.entry.typed.get(key).cloned())
        })
    }
}

impl From<&&Sample> for Source {
    fn from(sample: &&Sample) -> Self {
        Self::from(*sample)
    }
}
