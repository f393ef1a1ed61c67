using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>
/// The data as formulas see them: the rows that --where selects, in their groups, less those that lack a number that is needed.
/// A column's own name stands for all those rows. Other lists, such as one group's part of a column, get names of their own.
/// </summary>
internal sealed class FitData : IColumns
{
    private const int MostRowsNamed = 5;

    private readonly ConcurrentDictionary<string, double[]> values = [];
    private readonly Dictionary<string, string> sources = [];
    private readonly Dictionary<string, int> indices;
    private readonly List<string> warnings = [];

    /// <summary>The rows that are left out for want of a group, or of a cell that --where needs.</summary>
    private readonly int[] unplaced;

    /// <summary>For each row: 1 if --where wants it, 0 if not, and NaN if a missing cell leaves that open.</summary>
    private readonly double[] wanted;

    /// <summary>The names by which --where and --group know their columns.</summary>
    private readonly List<string> selectors = [];

    private string[] used = [];

    private FitData(DataFiles files, Settings settings, Variable[] variables)
    {
        Files = files;
        var groups = Group.Split(files, settings[FitSettings.Group], warnings.Add);
        wanted = Select(settings[FitSettings.Where]);
        bool IsWanted(int row) => Logic.If(wanted[row], 1, 0) == 1;

        var selected = groups.Select(group => group with { Rows = Array.FindAll(group.AllRows, IsWanted) });
        Groups = [.. selected.Where(group => group.Rows.Length > 0)];
        indices = Groups.Index().ToDictionary(each => each.Item.Name, each => each.Index);
        IsGrouped = settings.Has(FitSettings.Group) || files.Tables.Length > 1;
        GroupColumn = settings[FitSettings.Group] is { } column ? files.Find(column.Text) : null;
        selectors.AddRange(settings[FitSettings.Group]?.Words ?? []);
        Rows = [.. Groups.SelectMany(group => group.Rows)];
        unplaced = Rows.Length == files.Rows.Length ? [] : [.. files.Rows.Where(row => wanted[row] != 0).Except(Rows)];
        if (Rows.Length == 0)
        {
            throw groups.Length == 0
                ? settings[FitSettings.Group]!.Error("names a column whose cells are all missing.")
                : settings[FitSettings.Where]!.Error(string.Join(' ', [$"selects no row of {files.ShownAs}.", .. warnings]));
        }

        Copies = new(variables, settings[FitSettings.Each], IsGrouped ? [.. Groups.Select(group => group.Name)] : null);
    }

    public DataFiles Files { get; }

    /// <summary>The groups that have rows.</summary>
    public Group[] Groups { get; }

    /// <summary>Whether the user has split the rows, even if only one group is left.</summary>
    public bool IsGrouped { get; }

    public Field? GroupColumn { get; }

    public Copies Copies { get; }

    /// <summary>What is taken from each file, once the rows are settled.</summary>
    public IReadOnlyList<DataUse> Uses { get; private set; } = [];

    /// <summary>The rows that a column's name stands for, group by group.</summary>
    public int[] Rows { get; private set; }

    public IEnumerable<string> Names => Files.Names;

    private IEnumerable<string> ColumnNames => used.Concat(selectors).Select(name => CompoundName.AsTest(name)?.Subject ?? name);

    public static FitData? Read(Settings settings, Variable[] variables)
    {
        if (settings[FitSettings.Data] is not { Words.Count: > 0 } data)
        {
            return Array.Find(FitSettings.OfData, settings.Has) is { } lone ? throw settings[lone]!.Error("needs --data.") : null;
        }

        Setting[] naming = [Catalogue.Formula, FitSettings.Sigma, FitSettings.Weight, FitSettings.Where, FitSettings.Group];
        string[] formulas = [.. naming.SelectMany(setting => settings[setting]?.Words ?? [])];
        Table TableOf(string file) => DataUse.Read(
            data with { Words = [file] }, settings[FitSettings.Sheet]?.Text, formulas, variables.Select(variable => variable.Name));

        return data.Words.GroupBy(data.ReadPath).FirstOrDefault(same => same.Count() > 1) is { } twice
            ? throw data.Error($"names {Wording.Quote(twice.First())} twice.")
            : new(new([.. data.Words.Select(TableOf)]), settings, variables);
    }

    public bool Has(string name) => values.ContainsKey(name) || Files.Has(name);

    public double[] Values(string name) => values.GetOrAdd(name, _ => Files.Values(name, Rows));

    public double? DayOf(string text) => Files.DayOf(text);

    /// <summary>The name that the user wrote for a list, if that is part of a column.</summary>
    public string SourceOf(string name) => sources.GetValueOrDefault(name, name);

    /// <summary>The name of one group's output, unless the name already says whose it is.</summary>
    public string OutputOf(string name, Group group) =>
        IsGrouped && GroupOf(name) == Grouping.Shared ? CompoundName.Member(name, group.Name) : name;

    /// <summary>The index of the group that a name such as <c>v[s1]</c> is of, or <see cref="Grouping.Shared"/>.</summary>
    public int GroupOf(string name) => CompoundName.AsMember(name) is var (_, key) ? IndexOf(key) : Grouping.Shared;

    public int IndexOf(string group) => indices.GetValueOrDefault(group, Grouping.Shared);

    /// <summary>A formula for part of a column.</summary>
    /// <param name="name">The column.</param>
    /// <param name="rows">The part.</param>
    /// <param name="alias">Its name, which messages show.</param>
    public Formula Part(string name, int[] rows, string alias)
    {
        if (sources.TryAdd(alias, name))
        {
            values[alias] = Files.Values(name, rows);
        }

        return Formula.Named(alias);
    }

    /// <summary>A formula for any numbers. Their name follows from them, since a journal knows a call of interp by its names.</summary>
    public Formula List(double[] numbers)
    {
        string name = $"a list {Wording.Digest(MemoryMarshal.AsBytes(numbers.AsSpan()).ToArray())}";
        values.TryAdd(name, numbers);
        return Formula.Named(name);
    }

    /// <summary>
    /// A constraint or a defined output, such as a*t, may mix things of different lengths: a copy for each group, a number for each row,
    /// and a list from each run. These fit together only within a group.
    /// </summary>
    public Formula ByGroups(Formula formula)
    {
        bool IsWholeColumn(string name) => !sources.ContainsKey(name) && Files.Has(name);
        bool IsWholeOutput(string name) => !Has(name) && OutputOf(name, Groups[0]) != name;

        bool hasCopies = IsGrouped && formula.WithRoles().Any(each => each is { Step.Operation: Operation.Join, Role: Role.Element });
        bool mixes = hasCopies ? formula.ElementNames().Any(name => IsWholeColumn(name) || IsWholeOutput(name))
            : IsGrouped && formula.UsedNames.Any(IsWholeOutput) && formula.ElementNames().Any(IsWholeColumn);
        if (!mixes)
        {
            return formula;
        }

        var (perGroup, kept) = (Copies.PerGroup(formula), Rows.ToHashSet());
        var parts = Groups.Select((group, index) => (Group: group, Index: index, Rows: Array.FindAll(group.Rows, kept.Contains)))
            .Where(each => each.Rows.Length > 0)
            .Select(each => perGroup(each.Index).WithNames((name, _) => IsWholeColumn(name)
                ? Part(name, each.Rows, $"{name} in {each.Group.Name}")
                : IsWholeOutput(name) ? Formula.Named(OutputOf(name, each.Group)) : null));
        return Formula.Join(parts, formula.Text);
    }

    /// <summary>Settles the rows. Call it before any formula is bound.</summary>
    /// <param name="variables">The variables' names.</param>
    /// <param name="equations">The names that each equation uses. A row is kept if it has the numbers for any one of them.</param>
    /// <returns>Warnings of what is left out.</returns>
    public List<string> Use(IEnumerable<string> variables, params IEnumerable<string>[] equations)
    {
        var taken = variables.Concat(Copies.Originals).ToHashSet();
        if (Files.Tables[0].Columns.FirstOrDefault(column => taken.Contains(column.Name)) is { } clash)
        {
            throw new InputException(
                $"{clash.Name} is both a variable and column {clash.Index + 1} of {Files.Tables[0].ShownAs}. Rename one.");
        }

        int[] selected = Rows;
        bool[] isKept = new bool[Files.Rows.Length];
        used = [.. equations.SelectMany(names => names).Distinct().Where(Files.Has)];
        List<string> found = [.. warnings];
        foreach (var (i, names) in equations.Index())
        {
            int[] complete = Complete(selected, names);
            if (complete.Length == 0)
            {
                var lacking = names.Where(name => Complete(selected, [name]).Length < selected.Length).Select(Files.Find).Distinct();
                throw new InputException($"No row of {Files.ShownAs} can be fitted: each lacks a number under "
                    + $"{string.Join(" or ", lacking.Select(column => Wording.Quote(column!.Header)))}."
                    + string.Concat(Files.Tables.SelectMany(table => table.Warnings).Select(warning => $"\n{warning}")));
            }

            Array.ForEach(complete, row => isKept[row] = true);
            int[] missing = [.. unplaced.Concat(complete.Length == selected.Length ? [] : selected.Except(complete)).Order()];
            found.AddRange(missing.Length > 0 ? [LeftOut(missing, equations.Length > 1 ? $" of equation {i + 1}" : "")] : []);
        }

        Rows = Array.FindAll(selected, row => isKept[row]);
        Uses = [.. Files.Tables.Select((table, file) => new DataUse(table, ColumnNames, row => WhyUnused(Files.FirstRowOf(file) + row)))];
        found.InsertRange(0, Uses.SelectMany(use => use.Warnings).Concat(Files.Doubts(used)));

        string? WhyUnused(int row) => isKept[row] ? null
            : wanted[row] == 0 ? "not selected by --where"
            : ColumnNames.Select(Files.Find).FirstOrDefault(field => Cell.IsMissing(field!.TextAt(row))) is { } empty
                ? $"no number under {Wording.Quote(empty.Header)}"
            : "a cell is missing";

        return used.Length > 0 ? found : [.. found, $"The formula uses no column of the data. {Files.Tables[0].Describe()}"];
    }

    /// <summary>Those of some rows that have a number in each of the columns among some names.</summary>
    public int[] Complete(int[] rows, IEnumerable<string> names)
    {
        double[][] columns = [.. names.Distinct().Where(Files.Has).Select(name => Files.Values(name, rows))];
        return [.. rows.Where((_, i) => Array.TrueForAll(columns, column => !double.IsNaN(column[i])))];
    }

    /// <summary>The rows, columns and groups that are fitted, each as a label and its text.</summary>
    public IEnumerable<string[]> Facts()
    {
        int longest = Uses.Count > 1 ? 110 : int.MaxValue;
        var facts = Uses.SelectMany(use => use.Facts()).GroupBy(fact => fact[0], fact => fact[1])
            .Select(alike => new[] { alike.Key, Wording.Shorten(string.Join("; ", alike.Distinct()), longest) });
        return IsGrouped ? facts.Append(["Groups", $"{Groups.Length}: {Wording.Printable(Wording.List(indices.Keys, 100))}"]) : facts;
    }

    /// <summary>Stands for the numbers that are fitted and their groups, however the files spell them.</summary>
    public string Digest() => Wording.Digest(
    [
        .. used.DistinctBy(name => (Files.Find(name), CompoundName.AsTest(name)))
            .SelectMany(name => SHA256.HashData(MemoryMarshal.AsBytes(Values(name).AsSpan()))),
        .. Groups.Where(_ => IsGrouped).SelectMany(group => Encoding.UTF8.GetBytes($"{group.Name} {group.Rows.Length};")),
    ]);

    private double[] Select(Given? where)
    {
        double[] all = Array.ConvertAll(Files.Rows, _ => 1.0);
        foreach (string text in where?.Words ?? [])
        {
            var condition = Formula.ParseCondition(text, new([]) { Columns = Files }, "--where");
            double[] holds = condition.Bind(name => Operand.Of(Files.Values(name))).ToArray([], []);
            if (holds.Length != all.Length || holds.Any(value => value is not (0 or 1 or double.NaN)))
            {
                throw where!.Error($"is {Wording.Quote(text)}, but it must be a condition on the rows, such as \"60 <= t <= 200\".");
            }

            warnings.AddRange(Files.Doubts(condition.UsedNames));
            selectors.AddRange(condition.UsedNames);
            all = [.. all.Zip(holds, Logic.And)];
        }

        return all;
    }

    private string LeftOut(int[] missing, string ofWhat)
    {
        string Name(int row) =>
            $"{Files.NumberOf(row)}{(Files.Tables.Length > 1 ? $" of {Files.Tables[Files.Locate(row).File].ShownAs}" : "")}";

        string listed = string.Join(", ", missing.Take(MostRowsNamed).Select(Name)) + (missing.Length > MostRowsNamed ? ", ..." : "");
        return missing.Length == 1
            ? $"1 row of {Files.ShownAs} has a missing cell, and is left out{ofWhat}: row {listed}."
            : $"{missing.Length} rows of {Files.ShownAs} have missing cells, and are left out{ofWhat}: rows {listed}.";
    }
}
