using Gradless.Cli.Formulas;

namespace Gradless.Cli.Fits;

/// <summary>One equation on the rows of one group.</summary>
/// <param name="Number">The equation's index.</param>
/// <param name="Group">The group, if there are data.</param>
/// <param name="Rows">The group's rows that have the numbers that the equation needs.</param>
/// <param name="Equation">The equation in the group's own variables, columns and outputs.</param>
internal sealed record Series(int Number, Group? Group, int[] Rows, Equation Equation)
{
    public string Name => Group?.Name ?? "";
}

/// <summary>A fit's equations, written out for each group. Their residuals come equation by equation, and then group by group.</summary>
internal sealed class FitModel
{
    /// <param name="equations">The equations.</param>
    /// <param name="scope">What their names stand for.</param>
    /// <param name="others">The columns and outputs that the constraints and definitions use.</param>
    public FitModel(Equation[] equations, Scope scope, IEnumerable<string> others)
    {
        (Equations, Scope, Data) = (equations, scope, (FitData?)scope.Columns);
        string[][] names = [.. equations.Select(equation => equation.UsedNames.Concat(equations.Length == 1 ? others : []).ToArray())];
        Warnings = Data?.Use(scope.Variables, names) ?? [];
        Series = [.. equations.SelectMany((_, number) => SeriesOf(number, names[number]))];
    }

    public Equation[] Equations { get; }

    public Scope Scope { get; }

    public FitData? Data { get; }

    public Series[] Series { get; }

    public List<string> Warnings { get; }

    public IEnumerable<Formula> Formulas => Series.SelectMany(series => series.Equation.Formulas);

    /// <summary>The column that a name of a series stands for, or null if it is an output.</summary>
    public Field? FieldOf(string name) => Data?.Files.Find(Data.SourceOf(name));

    /// <summary>The columns that come into a formula row by row.</summary>
    public Field[] FieldsOf(Formula formula) => [.. formula.ElementNames().Select(FieldOf).OfType<Field>().Distinct()];

    /// <summary>The series with their outputs cut down to the rows that are fitted.</summary>
    public Series[] OnRows(Binder binder) =>
        Array.ConvertAll(Series, series => series with { Equation = series.Equation.With(formula => OnRows(series, formula, binder)) });

    /// <summary>
    /// A program knows nothing of missing cells. Where it gives a number for each of its group's rows, or for each that --where selects,
    /// those of the rows left out are dropped.
    /// </summary>
    /// <param name="series">The series.</param>
    /// <param name="formula">One of its formulas.</param>
    /// <param name="binder">Knows the outputs.</param>
    /// <param name="role">The one role in which to cut the lists; or null for all but that of interp's points.</param>
    public Formula OnRows(Series series, Formula formula, Binder binder, Role? role = null) =>
        series.Group is not { } group || group.AllRows.Length == series.Rows.Length
        ? formula
        : binder.OnLayout(formula).WithNames((name, its) =>
        {
            int? length = its == Role.Table || its != (role ?? its) || Scope.IsColumn(name) ? null : binder.LengthOf(name);
            if (length == series.Rows.Length || Array.Find([group.AllRows, group.Rows], rows => rows.Length == length) is not { } given)
            {
                return null;
            }

            // At one of its points, interp gives that point's value and looks at no other.
            Formula[] operands = [ListOf(series.Rows), ListOf(given), Formula.Named(name)];
            return new((Instruction[])[.. operands.SelectMany(each => each.Code.ToArray()), new(Operation.Interpolate, Name: name)], name);
        });

    private Formula ListOf(int[] rows) => Data!.List(Array.ConvertAll(rows, row => (double)row));

    private IEnumerable<Series> SeriesOf(int number, string[] names)
    {
        var equation = Equations[number];
        var perGroup = equation.Formulas.Distinct().ToDictionary(formula => formula, formula => Copies.PerGroup(formula));

        // An equation of the shared variables alone is one fact, however many groups there are.
        if (Data is null || (!equation.UsedNames.Any() && !equation.Formulas.Any(formula => formula.Uses(Operation.Join))))
        {
            yield return new(number, null, [], equation);
            yield break;
        }

        foreach (var (index, group) in Data.Groups.Index())
        {
            int[] rows = Data.Complete(group.Rows, names);
            string Alias(string name) => (Data.IsGrouped ? CompoundName.Member(name, group.Name) : name)
                + (Equations.Length > 1 ? $" in equation {number + 1}" : "");
            Formula? Own(string name, Role _) => !Scope.IsColumn(name) ? Formula.Named(Data.OutputOf(name, group))
                : Data.IsGrouped || rows.Length < Data.Rows.Length ? Data.Part(name, rows, Alias(name))
                : null;

            if (rows.Length > 0)
            {
                yield return new(number, group, rows, equation.With(formula => perGroup[formula](index).WithNames(Own)));
            }
        }
    }
}
