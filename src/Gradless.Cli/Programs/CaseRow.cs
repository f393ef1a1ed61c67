using Gradless.Cli.Formulas;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>One case, as the placeholders of its runs see it.</summary>
/// <param name="name">Its name.</param>
/// <param name="cells">The text of each column. A number is written as Gradless reads one, with a decimal point.</param>
/// <param name="variables">Names that stand for a different variable in each case, with the index of this case's.</param>
internal sealed class CaseRow(string name, IReadOnlyDictionary<string, string> cells, IReadOnlyDictionary<string, int>? variables = null)
{
    /// <summary>The placeholder for the case's name, unless a variable or a column is called so.</summary>
    public const string OwnName = "case";

    private readonly SortedDictionary<string, string> used = new(StringComparer.Ordinal);

    public string Name => name;

    public IReadOnlyDictionary<string, string> Cells => cells;

    /// <summary>The variables that make up a stream's line, if this case is not given all of them.</summary>
    public int[]? Streamed { get; init; }

    /// <summary>The names that placeholders have asked for.</summary>
    public IReadOnlyCollection<string> Used => used.Keys;

    /// <summary>All that the program is told of this case, by which a journal knows its runs.</summary>
    public string Conditions => string.Join("; ", used.Select(each => $"{each.Key}={each.Value}"));

    /// <summary>A column's number, or NaN if it holds text.</summary>
    public double NumberOf(string column) =>
        Numbers.TryRead(cells[column], out double value) && double.IsFinite(value) ? value : double.NaN;

    /// <summary>What a name in a placeholder stands for in this case: a variable, or a constant that is spelt as its cell is.</summary>
    public Formula? Supply(string column)
    {
        if (variables?.TryGetValue(column, out int index) == true)
        {
            used[column] = $"variable {index + 1}";
            return Formula.OfVariable(index, column);
        }

        if ((cells.GetValueOrDefault(column) ?? (column == OwnName ? name : null)) is not { } text)
        {
            return null;
        }

        used[column] = text.Length > 0 ? text : throw new InputException($"Case {name} has no value for {column}.");
        return new(Formula.Of(cells.ContainsKey(column) ? NumberOf(column) : double.NaN).Code, text);
    }
}
