namespace Gradless.Cli.Formulas;

/// <summary>The names that are made of two: a member, as in <c>a[s1]</c>, and a test of text, as in <c>state="treated"</c>.</summary>
internal static class CompoundName
{
    /// <summary>The name of one case's output, or of one group's copy of a variable.</summary>
    public static string Member(string whole, string key) => $"{whole}[{key}]";

    public static (string Whole, string Key)? AsMember(string name) =>
        name.EndsWith(']') && name.LastIndexOf('[') is > 0 and int bracket ? (name[..bracket], name[(bracket + 1)..^1]) : null;

    /// <summary>The name that is 1 where a column or a variable has some text, and 0 elsewhere.</summary>
    public static string Test(string subject, string text) => $"{subject}=\"{text}\"";

    public static (string Subject, string Text)? AsTest(string name) =>
        name.IndexOf("=\"", StringComparison.Ordinal) is > 0 and int sign && name.Length > sign + 2 && name.EndsWith('"')
            ? (name[..sign], name[(sign + 2)..^1])
            : null;
}
