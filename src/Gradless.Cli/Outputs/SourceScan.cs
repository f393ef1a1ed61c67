using System.Text.RegularExpressions;

namespace Gradless.Cli.Outputs;

/// <summary>Reads all the outputs that one run gives in one place, which is its standard output or a file, in a single pass.</summary>
internal sealed partial class SourceScan
{
    private readonly Dictionary<OutputRule, ILineReader> readerOf = new(ReferenceEqualityComparer.Instance);
    private readonly ILineReader[] readers;
    private readonly NameReader? names;
    private int lines;

    /// <param name="rules">The outputs that are here.</param>
    /// <param name="numbers">Reads their numbers.</param>
    /// <param name="withOthers">Whether to look for names even if no rule does.</param>
    public SourceScan(OutputRule[] rules, NumberReader numbers, bool withOthers)
    {
        OutputRule[] byName = Array.FindAll(rules, rule => rule.IsByName);
        names = withOthers || byName.Length > 0 ? new(byName, numbers) : null;
        var tables = new Dictionary<string, ColumnReader>();
        foreach (var rule in rules)
        {
            readerOf[rule] = rule switch
            {
                { IsByName: true } => names!,
                { Pattern: not null } => new PatternReader(rule, numbers),
                { Column: not null } => tables[rule.After ?? ""] = tables.GetValueOrDefault(rule.After ?? "") ?? new(rule.After),
                { After: not null } => new PlaceReader(rule, numbers),
                _ => new LastLineReader(numbers),
            };
        }

        readers = [.. readerOf.Values.Append(names).OfType<ILineReader>().Distinct()];
    }

    /// <summary>Whatever has a name here, whether or not it was asked for.</summary>
    public IReadOnlyDictionary<string, Reading> Named => names?.Found ?? new Dictionary<string, Reading>();

    public static string WithoutColours(string line) => line.Contains('\e') ? Escape().Replace(line, "") : line;

    public void See(string line)
    {
        lines++;
        string plain = WithoutColours(line);
        foreach (var reader in readers)
        {
            reader.See(plain, line, lines);
        }
    }

    public Reading Finish(OutputRule rule) => readerOf[rule].Finish(rule);

    [GeneratedRegex(@"\e(\[[0-9;?]*[A-Za-z]|\(B)")]
    private static partial Regex Escape();
}
