use std::fs;

use crate::base::source::{FileKind, Opened};
use crate::base::xml::Element;
use crate::cell::urdf::UrdfSettings;
use crate::cell::urdf::document::Document;

const MAIN: &str = "arm/urdf/main.xacro";

/// A folder with the packages `arm` and `parts`, and a folder `private` that is no package.
struct Workspace(tempfile::TempDir);

impl Workspace {
    fn new() -> Self {
        let workspace = Self(tempfile::tempdir().unwrap());
        workspace.write("arm/package.xml", "<package><name>arm</name></package>");
        workspace.write("parts/package.xml", "<package><name>parts</name></package>");
        workspace.write("private/secret.yaml", "key: hidden");
        workspace
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// In `content`, `x:` stands for `xacro:`.
    fn write_xacro(&self, name: &str, content: &str) {
        self.write(
            name,
            &format!("<robot>\n{}</robot>", content.replace("<x:", "<xacro:").replace("</x:", "</xacro:")),
        );
    }

    /// The expansion in short, or the error.
    fn expand(&self, content: &str, args: &[(&str, &str)]) -> Result<String, String> {
        self.write_xacro(MAIN, content);
        let model = Opened::read(FileKind::Robot, self.0.path().join(MAIN)).unwrap();
        let args = args.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
        let settings = UrdfSettings { args, ..UrdfSettings::for_inspection() };
        Document::load(&model, None, &settings)
            .map(|document| outline(&document.root.children))
            .map_err(|error| error.to_string())
    }

    #[track_caller]
    fn check(&self, content: &str, expected: &str) {
        assert_eq!(self.expand(content, &[]).as_deref(), Ok(expected), "{content}");
    }

    #[track_caller]
    fn refuse(&self, content: &str, words: &str) {
        let message = self.expand(content, &[]).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
}

/// `<a v="1"><b/></a>` is `a=1(b)`.
fn outline(elements: &[Element]) -> String {
    let one = |element: &Element| {
        let values: String = element.attributes.iter().map(|attribute| format!("={}", attribute.value)).collect();
        let content =
            if element.children.is_empty() { String::new() } else { format!("({})", outline(&element.children)) };
        format!("{}{values}{content}", element.name)
    };
    elements.iter().map(one).collect::<Vec<_>>().join(" ")
}

#[test]
fn expressions_mean_what_they_do_in_python() {
    let workspace = Workspace::new();
    for (expression, expected) in [
        ("1 + 2 * 3 - 4 / 2", "5.0"),
        ("-2 ** 2, 2 ** -1, 2 ** 3 ** 2", "-4, 0.5, 512"),
        ("-7 // 2, -7 % 3, 7.5 % -2, 7 // 2.0", "-4, 2, -0.5, 3.0"),
        (".5e1, 1.e-2, radians(180) == math.pi", "5.0, 0.01, True"),
        ("round(2.5), round(2.675, 2), int(-1.9), floor(-1.1), abs(-3)", "2, 2.67, -1, -2, 3"),
        ("3 > 2 > 1, 3 > 2 > 2, 1 == 1.0, '1' == 1", "True, False, True, False"),
        ("0 or 'a', 1 and 0, not 1 == 2, 1 or missing", "'a', 0, True, 1"),
        ("'a' if 0 else 'b' if 1 else missing", "'b'"),
        ("'b' in 'abc', 2 not in [1, 2], None is not None", "True, False, False"),
        ("'ur10e'[2:-1], [1, 2, 3][-1], [1] + [2], (1,), len('né')", "'10', 3, [1, 2], [1], 2"),
        ("'a b'.split(' '), '-'.join(['a', 'b']).upper(), 'ur5'.startswith(('ab', 'ur'))", "['a', 'b'], 'A-B', True"),
        ("dict(a=1).a, dict([('a', 1)], a=2)['a'], dict().get('b', 3), 'a' in dict(a=0)", "1, 2, 3, True"),
        ("min(2, 1), max([1, 2.5]), sum(range(4)), float('2') + int('3')", "1, 2.5, 6, 5.0"),
    ] {
        workspace.check(&format!(r#"<a v="${{[{expression}]}}"/>"#), &format!("a=[{expected}]"));
    }
    workspace.check(r#"<a v="$${1} $$(a) $ 5$ ${1}${2}"/>"#, "a=${1} $(a) $ 5$ 12");
}

#[test]
fn properties_are_typed_lazy_and_scoped() {
    let workspace = Workspace::new();
    workspace.check(
        r#"<x:property name="a" value="${b * 2}"/><x:property name="b" value="3"/><x:property name="b" default="4"/>
        <x:property name="b" value="${b + 1}" lazy_eval="false"/><x:property name="no" value="false"/><a v="${a} ${not no}"/>"#,
        "a=8 True",
    );
    workspace.check(
        r#"<x:property name="local" value="1"/>
        <x:macro name="inner" params="p"><x:property name="local" value="2"/>
            <x:property name="up" value="${p}" scope="parent"/><x:property name="top" value="${p}" scope="global"/></x:macro>
        <x:macro name="outer"><x:inner p="5"/><a v="${up} ${local}"/></x:macro>
        <x:outer/><x:property name="up" default="none"/><b v="${top} ${up}"/>"#,
        "a=5 1 b=5 none",
    );
}

#[test]
fn macros_take_defaults_inherited_values_and_blocks() {
    let workspace = Workspace::new();
    workspace.check(
        r#"<x:property name="c" value="outer"/><x:property name="shared"><s v="${a}"/></x:property>
        <x:macro name="m" params="a b:='1 2' c:=^ d:=^|${1 + 1} e:='' *one **many">
            <a v="${a + 1},${b},${c},${d},${e}"><x:insert_block name="many"/><x:insert_block name="one"/></a>
            <x:insert_block name="shared"/></x:macro>
        <x:call macro="${'m'}" a="1"><p v="${c}"/><wrapper><q/><r/></wrapper></x:call>"#,
        "a=2,1 2,outer,2,(q r p=outer) s=1",
    );
    workspace.check(
        r#"<x:macro name="each" params="items"><x:if value="${items}"><a v="${items.pop(0)}"/><x:each items="${items}"/></x:if>
        <x:unless value="1"><never/></x:unless></x:macro><x:each items="${[1, 2]}"/>"#,
        "a=1 a=2",
    );
    workspace
        .check(r#"<x:element xacro:name="${'b'}" v="1"><x:attribute name="w" value="${2}"/></x:element>"#, "b=1=2");
}

#[test]
fn arguments_are_given_or_defaulted_and_never_ignored() {
    let workspace = Workspace::new();
    let content = r#"<x:arg name="size" default="5"/><a v="${$(arg size) * 2} ur$(arg size)"/>"#;
    workspace.check(content, "a=10 ur5");
    assert_eq!(workspace.expand(content, &[("size", "10")]).unwrap(), "a=20 ur10");
    assert!(workspace.expand(content, &[("sise", "10")]).unwrap_err().contains("did you mean `size`"));
    workspace.refuse(r#"<a v="$(arg size)"/>"#, "the argument `size` has no value");
}

#[test]
fn includes_are_found_in_packages_and_can_have_a_namespace() {
    let workspace = Workspace::new();
    workspace.write_xacro("parts/urdf/all.xacro", r#"<x:include filename="../more/wrist.xacro"/><all/>"#);
    workspace.write_xacro(
        "parts/more/wrist.xacro",
        r#"<x:property name="n" value="3"/><x:macro name="m"><w v="${n}"/></x:macro>"#,
    );
    workspace.check(
        r#"<x:property name="n" value="1"/><x:include filename="$(find parts)/urdf/all.xacro" ns="p"/>
        <x:include filename="gone.xacro" optional="true"/><x:p.m/><a v="${n} ${p.n}"/>"#,
        "all w=3 a=1 3",
    );
    workspace.write_xacro("parts/bad.xacro", "\n  <a v='${lenght}'/>");
    let content = r#"<x:property name="length" value="1"/><x:include filename="$(find parts)/bad.xacro"/>"#;
    workspace.refuse(content, "bad.xacro:3:3: there is no property `lenght`");
    workspace.refuse(content, "did you mean `length`");
}

#[test]
fn yaml_has_units_anchors_and_merges() {
    let workspace = Workspace::new();
    let yaml = "a: &a {x: !degrees 180, y: !radians pi / pi, z: 1}\nb:\n  z: [-2, 1.5e+1, off, '7', j1, ~]\n  <<: *a\n";
    workspace.write("arm/config/data.yaml", yaml);
    let load = r#"<x:property name="d" value="${xacro.load_yaml('$(find arm)/config/data.yaml')}"/>"#;
    workspace.check(
        &format!(r#"{load}<a v="${{d.b.x == pi}} ${{d['b']['y']}} ${{d.b.z}}"/>"#),
        "a=True 1.0 [-2, 15.0, False, '7', 'j1', None]",
    );
    workspace.write("arm/config/data.yaml", "a: 1\nb: !furlongs 2");
    workspace.refuse(&format!(r#"{load}<a v="${{d.a}}"/>"#), "data.yaml:2: the tag `!furlongs` is not supported");
}

#[test]
fn faults_are_refused_with_their_line_unless_the_part_is_not_used() {
    let workspace = Workspace::new();
    let definition = r#"<x:macro name="m" params="a"/>"#;
    for (content, words) in [
        ("<x:n/>", "there is no macro `n`"),
        ("<x:m/>", "the macro `m` needs its parameter `a`"),
        ("<x:m a='1' b='2'/>", "the macro `m` has no parameter `b`"),
        ("<x:if value='maybe'/>", "the condition `maybe` is neither true nor false"),
        ("<a v='${1 / 0}'/>", "this divides by zero"),
        ("<a v='${1 +}'/>", "cannot read `1 +`"),
        ("<a v='${1'/>", "`${1` is never closed"),
        ("<a>${xacro.fatal('no such arm')}</a>", "the xacro reports: no such arm"),
        ("<a v='$(command ls)'/>", "`$(command ls)` is not supported"),
        (r#"<a v="${open('a')}"/>"#, "the function `open` is not supported"),
        ("<insert_block name='a'/>", "`insert_block` would be passed over"),
    ] {
        workspace.refuse(&format!("{definition}\n{content}"), &format!("main.xacro:3:1: {words}"));
        let expanded = workspace.expand(&format!("{definition}<gazebo>{content}</gazebo><kept/>"), &[]);
        assert_eq!(expanded.as_deref(), Ok("gazebo kept"));
    }
}

#[test]
fn no_file_outside_the_packages_is_read() {
    let workspace = Workspace::new();
    let secret = workspace.0.path().join("private/secret.yaml");
    let load = |name: &str| format!(r#"<a v="${{xacro.load_yaml('{name}').key}}"/>"#);
    let absolute = secret.display().to_string().replace('\\', "/");
    for name in
        [&absolute, &format!("file://{absolute}"), "../../private/secret.yaml", "$(find parts)/../private/secret.yaml"]
    {
        workspace.refuse(&load(name), "lies outside the xacro's packages");
        workspace.refuse(&format!(r#"<x:include filename="{name}"/>"#), "lies outside the xacro's packages");
    }
    for name in ["$(find private)/secret.yaml", "$(find ..)/private/secret.yaml"] {
        workspace.refuse(&load(name), "is missing");
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&secret, workspace.0.path().join("arm/link.yaml")).unwrap();
        workspace.refuse(&load("../link.yaml"), "lies outside the xacro's packages");
    }
    workspace.write("private/package.xml", "<name>private</name>");
    workspace.check(&load("$(find private)/secret.yaml"), "a=hidden");
}

/// Macros of which each calls the one before it twice, and so the first 2⁴⁰ times.
fn doubling(first: &str) -> String {
    let rest = (1..=40).map(|level| format!(r#"<x:macro name="m{level}"><x:m{0}/><x:m{0}/></x:macro>"#, level - 1));
    format!(r#"<x:macro name="m0">{first}</x:macro>{}<x:m40/>"#, rest.collect::<String>())
}

#[test]
fn an_expansion_without_end_is_refused() {
    let workspace = Workspace::new();
    let aliases = (1..30).map(|level| format!("a{level}: &a{level} [*a{0}, *a{0}, *a{0}]\n", level - 1));
    workspace.write("arm/urdf/big.yaml", &format!("a0: &a0 1\n{}", aliases.collect::<String>()));
    let grow = |start: &str, step: &str| {
        let step = format!(r#"<x:property name="p" value="{step}" scope="global"/>"#);
        format!(r#"<x:property name="p" value="{start}"/>{}"#, doubling(&step))
    };
    for (content, words) in [
        (r#"<x:include filename="main.xacro"/>"#.into(), "main.xacro:2:1: the file `main.xacro` includes itself"),
        (r#"<x:macro name="m"><a><x:m/></a></x:macro><x:m/>"#.into(), "it is nested 200 deep"),
        (
            r#"<x:property name="b"><x:insert_block name="b"/></x:property><x:insert_block name="b"/>"#.into(),
            "nested 200 deep",
        ),
        (r#"<x:property name="p" value="${p}"/><a v="${p}"/>"#.into(), "`p` is defined by itself"),
        (doubling("<a/>"), "expands without end"),
        (doubling("<gazebo><x:missing/></gazebo>"), "expands without end"),
        (grow("a", "${p}${p}"), "expands without end"),
        (grow("${[1]}", "${p + p}"), "expands without end"),
        (grow("1", "${[p]}"), "lists are nested more than"),
        (r#"<a v="${load_yaml('big.yaml')}"/>"#.into(), "expands without end"),
        (r#"<a v="${9 ** 9 ** 9}"/>"#.into(), "too large"),
        (format!(r#"<a v="${{{}1}}"/>"#, "(".repeat(500)), "nested more than"),
        (format!(r#"<a v="${{1{}}}"/>"#, "+1".repeat(400)), "nested 200 deep"),
    ] {
        workspace.refuse(&content, words);
    }
}
