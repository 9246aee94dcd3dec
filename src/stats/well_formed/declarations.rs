//! What an internal subset declares, for readers of values.

pub struct AttributeDeclaration {
    pub element: String,
    pub name: String,
    /// Whether its type is not `CDATA`, so that the spaces in its values are collapsed.
    pub is_tokenized: bool,
    /// As it is written.
    pub default: Option<String>,
}

/// In the order of the DTD. Parameter entities are not read, as is expat's default.
#[derive(Default)]
pub struct Declarations {
    /// The name of each general entity, and its replacement text unless it is external.
    pub entities: Vec<(String, Option<String>)>,
    pub attributes: Vec<AttributeDeclaration>,
    pub has_external_subset: bool,
    pub has_parameter_reference: bool,
    /// Why the DTD was not read to its end.
    pub fault: Option<String>,
}
