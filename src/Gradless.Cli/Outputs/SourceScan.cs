using System.Text.RegularExpressions;
using Gradless.Cli.Processes;

namespace Gradless.Cli.Outputs;

/// <summary>Reads all the outputs that one run gives in one <see cref="Source"/>, in a single pass.</summary>
internal sealed partial class SourceScan
{
    private readonly Dictionary<OutputRule, ILineReader> readerOf = new(ReferenceEqualityComparer.Instance);
    private readonly ILineReader[] readers;
    private readonly NameReader? names;
    private int lines;

    /// <summary>The last line that was too long, and the length at which it was cut.</summary>
    private (int Number, int Length)? cut;

    /// <param name="source">The place.</param>
    /// <param name="numbers">Reads its numbers.</param>
    /// <param name="withOthers">Whether to look for names even if no rule does.</param>
    public SourceScan(Source source, NumberReader numbers, bool withOthers)
    {
        names = withOthers || source.Labels.Count > 0 ? new(source, numbers) : null;
        var tables = new Dictionary<string, ColumnReader>();
        foreach (var rule in source.ByPlace)
        {
            readerOf[rule] = rule switch
            {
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

    public int LineCount => lines;

    public static string WithoutColours(string line) => line.Contains('\e') ? Escape().Replace(line, "") : line;

    public void See(string line)
    {
        lines++;
        cut = line is [.., Lines.Cut] && line.Length > Lines.MaxLength ? (lines, line.Length - 1) : cut;
        string plain = WithoutColours(line);
        foreach (var reader in readers)
        {
            reader.See(plain, line, lines);
        }
    }

    public Reading Finish(OutputRule rule)
    {
        var reading = (rule.IsByName ? names! : readerOf[rule]).Finish(rule);
        return cut is var (number, length)
            && (reading.Failure is null ? reading.IsList && reading.Line == number : reading.Line == 0 || reading.Line == number)
            ? Reading.Failed(new Failure($"a line of {rule.Source} has more than {length} characters, which is the limit")
                .WithDetail($"Line {number} is cut there{(reading.Failure is { } failure ? $", and {failure.Cause}" : "")}."))
            : reading;
    }

    [GeneratedRegex(@"\e(\[[0-9;?]*[A-Za-z]|\(B)")]
    private static partial Regex Escape();
}
