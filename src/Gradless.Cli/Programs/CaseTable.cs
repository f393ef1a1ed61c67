using Gradless.Cli.Formulas;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>The cases of a run. In a formula, a column is the list of their numbers, and <c>name[case]</c> is one case's.</summary>
internal sealed class CaseTable : IColumns
{
    private readonly Dictionary<string, int> indices = [];
    private readonly HashSet<string> named = [];

    /// <param name="rows">The cases, which all have the same columns.</param>
    /// <param name="shownAs">Where they come from, for messages.</param>
    public CaseTable(IEnumerable<CaseRow> rows, string shownAs)
    {
        (Rows, ShownAs) = ([.. rows], shownAs);
        foreach (var (i, row) in Rows.Index())
        {
            if (row.Name.Length == 0 || row.Name.AsSpan().ContainsAny("[]\n"))
            {
                throw new InputException($"In {shownAs}, case {i + 1} needs a name, on one line and without square brackets.");
            }

            if (!indices.TryAdd(row.Name, i))
            {
                throw new InputException($"In {shownAs}, two cases are called {Wording.Quote(row.Name)}. "
                    + "The first column of text names the cases, so put one there with a different name in each row.");
            }
        }

        if (Rows.Length == 0)
        {
            throw new InputException($"There is no case in {shownAs}. It needs a row of column names, and below that a row for each case.");
        }
    }

    public CaseRow[] Rows { get; }

    public string ShownAs { get; }

    /// <summary>Whether the user wrote them as cases, so that a column which nothing uses is a sign of a mistake.</summary>
    public bool IsDeclared { get; init; }

    /// <summary>Doubts about the file.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The columns that hold a number.</summary>
    public IEnumerable<string> Names => Rows[0].Cells.Keys.Where(Has);

    /// <summary>The names that formulas have used so far, without their cases.</summary>
    public IReadOnlyCollection<string> Named => named;

    public bool Has(string name) => Rows[0].Cells.ContainsKey(name) && Array.Exists(Rows, row => !double.IsNaN(row.NumberOf(name)));

    public double[] Values(string name) => Array.ConvertAll(Rows, row => NumberIn(row, name));

    /// <summary>The whole name and the case of a name such as <c>stress[storm]</c>; or null if it is of no one case.</summary>
    public (string Whole, int Case)? Split(string name) =>
        CompoundName.AsMember(name) is var (whole, key) && indices.TryGetValue(key, out int index) ? (whole, index) : null;

    public string Member(string whole, int index) => CompoundName.Member(whole, Rows[index].Name);

    /// <summary>What a name in a formula stands for because there are cases; or null. The scope's own data come first.</summary>
    public Formula? Supply(string name, Scope scope)
    {
        named.Add(Split(name)?.Whole ?? name);
        return Split(name) switch
        {
            _ when scope.IndexOf(name) is not null || scope.IsColumn(name) => null,
            var (whole, index) when scope.Definitions.ContainsKey(whole) =>
                InCase(scope.Definition(whole), index, scope, output => Split(output) is null ? Member(output, index) : output),
            var (whole, index) when Has(whole) => Formula.Of(NumberIn(Rows[index], whole)),
            null when CompoundName.AsMember(name) is var (whole, key) && (Has(whole) || scope.Definitions.ContainsKey(whole))
                && !scope.Definitions.ContainsKey(name) => throw UnknownCase(name, key),

            null when IsDeclared && Rows[0].Cells.ContainsKey(name) && !Has(name) => throw new InputException(
                $"{name} is a column of {ShownAs} that holds text, such as {Wording.Quote(Rows[0].Cells[name])}. "
                + "A formula needs plain numbers. If an output is meant, rename the column."),

            // The numbers are asked for now, so that a cell without one is found before anything runs.
            _ => Has(name) && Values(name).Length > 0 ? Formula.Named(name) : null,
        };
    }

    /// <summary>A formula as one case sees it: with that case's number for each column, and each output renamed.</summary>
    public Formula InCase(Formula formula, int index, Scope scope, Func<string, string> rename) => new(
        Array.ConvertAll(formula.Code.ToArray(), step => step.Operation != Operation.Name || scope.IsColumn(step.Name!) ? step
            : Has(step.Name!) ? new(Operation.Constant, NumberIn(Rows[index], step.Name!))
            : step with { Name = rename(step.Name!) }),
        formula.Text);

    /// <summary>A formula with its lists paired case by case.</summary>
    public Formula Pair(Formula formula, Scope scope, IReadOnlyDictionary<string, Operand>? layout) => CaseSpreading.Apply(
        formula,
        name => scope.IsColumn(name) ? null : PartsOf(name, layout),
        name => Split(name) is not null && layout?.GetValueOrDefault(name).IsList == true);

    /// <summary>Refuses a name such as <c>stress[storn]</c>, whose index is no case's.</summary>
    public InputException UnknownCase(string name, string key)
    {
        string[] known = [.. Rows.Select(row => row.Name)];
        return new(
            $"In {name}, {Wording.Quote(key)} is not one of the cases, which are {Wording.List(known)}.{Wording.Suggest(key, known)}");
    }

    /// <summary>How many numbers each case gives to a column or an output; or null if the name is not of all cases.</summary>
    public int[]? PartsOf(string name, IReadOnlyDictionary<string, Operand>? layout) =>
        Has(name) ? [.. Rows.Select(_ => 1)]
        : layout?.ContainsKey(name) == true && layout.ContainsKey(Member(name, 0))
            ? [.. Rows.Select((_, i) => layout[Member(name, i)].Length)]
        : null;

    /// <summary>The case from which one number of a formula comes; or null if it comes from several, or from none.</summary>
    /// <param name="formula">The formula.</param>
    /// <param name="element">The number's place in the formula's list.</param>
    /// <param name="length">The length of that list, or null if the formula gives one number.</param>
    /// <param name="layout">The program's outputs, if there is one.</param>
    public string? SourceOf(Formula formula, int element, int? length, IReadOnlyDictionary<string, Operand>? layout)
    {
        int[][] joined = [.. formula.UsedNames.Select(name => PartsOf(name, layout)).OfType<int[]>()];
        if (Array.Find(joined, lengths => lengths.Sum() == length) is { } parts)
        {
            return Rows[Array.FindIndex(parts, part => (element -= part) < 0)].Name;
        }

        int[] members = [.. formula.UsedNames.Select(name => Split(name)?.Case).OfType<int>().Distinct()];
        return joined.Length == 0 && members is [var only] ? Rows[only].Name : Rows is [var sole] && joined.Length > 0 ? sole.Name : null;
    }

    private double NumberIn(CaseRow row, string column) => row.NumberOf(column) is var value && !double.IsNaN(value)
        ? value
        : throw new InputException(
            $"In {ShownAs}, case {row.Name} has {Wording.Quote(row.Cells[column])} for {column}, where a formula needs a number.");
}
