using System.Text.RegularExpressions;

namespace Gradless.Cli.Tables;

/// <summary>How a name matches a column's header, from the closest match on.</summary>
internal enum NameMatch
{
    Exact,
    WithoutUnit,

    /// <summary>With its symbols spelt out, as <c>Z_pp</c> is of <c>Z''</c>.</summary>
    Spelt,

    /// <summary>Without the unit, letter case or punctuation.</summary>
    Loose,

    /// <summary>With the unit, but without letter case or punctuation, as <c>v_out</c> is of <c>v(out)</c>.</summary>
    LooseWithUnit,
    None,
}

/// <summary>A column's header, and the names by which a formula can refer to it.</summary>
/// <param name="Text">The header in full, such as <c>t (s)</c>.</param>
internal sealed partial record Heading(string Text)
{
    /// <summary>The header without its unit.</summary>
    public string Name { get; } = Unit().Replace(Text, "");

    /// <summary>Names that a formula can hold, shortest first: <c>minus_Im</c>, <c>minus_Im_Z</c> and <c>minus_Im_Z_Ohm</c>.</summary>
    public string[] Spellings => field ??=
        [.. new[] { Name, LastUnit().Replace(Text, ""), Text }.Select(Spell).Where(name => name.Length > 0).Distinct()];

    /// <summary>Whether it has a sign, a prime, a power or the like, so that its letters alone name another quantity.</summary>
    public bool HasSymbols => Symbol().IsMatch(Name);

    public NameMatch Match(string name) => Text == name ? NameMatch.Exact
        : Name == name ? NameMatch.WithoutUnit
        : Spellings.Contains(name) ? NameMatch.Spelt
        : Alike(Name, name) ? NameMatch.Loose
        : Alike(Text, name) || Spellings.Any(spelling => Alike(spelling, name))
            || Alike(LastUnit().Replace(Text, ""), name) ? NameMatch.LooseWithUnit
        : NameMatch.None;

    /// <summary>Whether two names differ only in letter case and punctuation.</summary>
    public static bool Alike(string a, string b) =>
        Letters(a) is { Length: > 0 } letters && letters.Equals(Letters(b), StringComparison.OrdinalIgnoreCase);

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetterOrDigit));

    private static string Spell(string text)
    {
        text = Primes().Replace(text, primes => "_" + string.Concat(primes.Value.Select(c => c is '"' or '″' ? "pp" : "p")) + "_");
        text = Bars().Replace(text is ['-' or '\u2212', .. var negated] ? "minus_" + negated : text, "abs_$1_");
        text = Gap().Replace(text.Replace("²", "2").Replace("³", "3"), "_").Trim('_');
        return text is [>= '0' and <= '9', ..] ? "_" + text : text;
    }

    [GeneratedRegex(@"(?<=\S)\s*([(\[{（].*[)\]}）](/.*)?|/.*)$", RegexOptions.ExplicitCapture | RegexOptions.Singleline)]
    private static partial Regex Unit();

    [GeneratedRegex(@"(?<=\S)(\s+[(\[][^()\[\]]*[)\]]|\s*/[^/]*)$", RegexOptions.ExplicitCapture)]
    private static partial Regex LastUnit();

    [GeneratedRegex(@"^[-\u2212]|['""′″’|²³^*√]")]
    private static partial Regex Symbol();

    [GeneratedRegex(@"['""′″’]+")]
    private static partial Regex Primes();

    [GeneratedRegex(@"\|([^|]+)\|")]
    private static partial Regex Bars();

    [GeneratedRegex(@"[^\p{L}\p{Nd}]+")]
    private static partial Regex Gap();
}
