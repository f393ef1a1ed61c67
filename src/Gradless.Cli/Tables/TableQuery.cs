namespace Gradless.Cli.Tables;

/// <summary>What is wanted of a file, which may hold several tables and several rows that could be a header.</summary>
internal sealed record TableQuery
{
    /// <summary>Names that may be columns. The table and the header that have the most of them are taken.</summary>
    public IReadOnlyCollection<string> Names { get; init; } = [];

    /// <summary>A workbook's sheet, by its name or its number from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>Whether every row below the header counts, whatever it is called and whether or not it has numbers.</summary>
    public bool IsRecords { get; init; }

    /// <summary>Whether a program printed it. Programs do not group thousands.</summary>
    public bool IsPrinted { get; init; }

    /// <summary>How many of the names some headers have.</summary>
    public int Score(IEnumerable<string> headers)
    {
        Heading[] headings = Names.Count == 0 ? [] : [.. headers.Select(header => new Heading(header))];
        return Names.Count(name => Array.Exists(headings, heading => heading.Match(name) != NameMatch.None));
    }

    /// <summary>Those of <see cref="Names"/> that are in the equation. Their earliest date is day 0, whichever rows are chosen.</summary>
    public IReadOnlyList<string> Leading { get; init; } = [];
}
