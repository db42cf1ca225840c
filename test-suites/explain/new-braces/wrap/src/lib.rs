use proc_macro::*;
#[proc_macro_attribute]
pub fn wrap(_: TokenStream, item: TokenStream) -> TokenStream {
    let mut tokens: Vec<_> = item.into_iter().collect();
    let body = tokens.pop().unwrap();
    tokens.push(Group::new(Delimiter::Brace, body.into()).into());
    tokens.into_iter().collect()
}
