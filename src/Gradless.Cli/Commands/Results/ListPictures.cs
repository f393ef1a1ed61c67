using Gradless.Cli.Formulas;
using Gradless.Cli.Pages;
using Gradless.Cli.Problems;
using Gradless.Cli.Reporting;

namespace Gradless.Cli.Commands.Results;

/// <summary>Chooses what a report draws of the lists at a result: each that a constraint limits, and the other outputs.</summary>
internal sealed class ListPictures(Run run, MinimizeOutput output)
{
    private const int MostCharts = 24;

    /// <summary>Fewer elements than this may rise by chance, and so do not pass for a time or a frequency.</summary>
    private const int ShortestAxis = 8;

    private readonly double[] point = [.. output.Result.Point], raw = run.RawOrUnknown(output.Result.RawOutputs);

    public SummaryList[] OfConstraints() =>
        [.. run.Request.Constraints.Zip(output.Summary.Constraints, Of).OfType<SummaryList>().Take(MostCharts)];

    /// <summary>The list outputs that no constraint's chart shows, either as its values or as its axis.</summary>
    public SummaryList[] OfOutputs()
    {
        var limited = run.Request.Constraints.SelectMany(each => each.Formulas)
            .Select(side => Inside(side) is { Code.Length: 1, Root.Name: { } name } ? name : side.Text.Trim()).ToHashSet();
        return
        [
            .. output.Outputs
                .Where(each => !limited.Contains(each.Name) && each != AxisFor(each.Values.Length, null) && !output.IsByCase(each))
                .Select(each => Picture(each.Name, each.Name, Named(each.Name), each.Values)?.Thinned())
                .OfType<SummaryList>().Take(MostCharts),
        ];
    }

    /// <summary>The list of which a formula is the largest or the smallest; or the formula itself.</summary>
    private static Formula Inside(Formula formula) =>
        formula.Root is { Operation: Operation.Reduce } root && (root.Function == Function.Max || root.Function == Function.Min)
            ? formula.Operands()[0]
            : formula;

    private Formula Named(string name) =>
        run.Request.Scope.Definitions.ContainsKey(name) ? run.Request.Scope.Definition(name) : Formula.Named(name);

    private SummaryList? Of(Constraint constraint, ConstraintState state)
    {
        // A largest value meets an upper limit only if every element does.
        var function = constraint.Value.Root.Function;
        bool isOfEach = function == Function.Max ? constraint.Lower is null : constraint.Upper is null;
        var limited = isOfEach ? constraint with { Value = Inside(constraint.Value) } : constraint;
        var (value, lower, upper) = run.Problem!.SidesAt(limited, point, raw);
        int length = Math.Max(value.Length, Math.Max(lower.Length, upper.Length));
        double[] Each(double[] list) =>
            double.IsInfinity(list[0]) ? [] : list.Length == length ? list : [.. Enumerable.Repeat(list[0], length)];

        var longest = limited.Formulas.MaxBy(side => run.Bind(side).Length)!;
        return Picture(constraint.Text, constraint.Value.Text, longest, Each(value)) is { } picture
            ? (picture with { Lower = Each(lower), Upper = Each(upper), Tolerance = state.Tolerance }).Thinned()
            : null;
    }

    private SummaryList? Picture(string name, string quantity, Formula formula, double[] values)
    {
        if (values.Length < 2 || !Array.TrueForAll(values, double.IsFinite))
        {
            return null;
        }

        var cases = run.Request.Cases;
        int[]? parts = run.OnLayout(formula).UsedNames.Select(used => cases?.PartsOf(used, run.Program?.Outputs.Layout?.Places))
            .FirstOrDefault(lengths => lengths?.Sum() == values.Length);
        var axis = AxisFor(values.Length, values);
        var units = run.Request.Units;
        return new(
            name,
            axis is null ? "Element" : Units.Label(axis.Name, units.Of(axis.Name)),
            axis?.Values ?? [.. Enumerable.Range(1, values.Length).Select(i => (double)i)],
            values)
        {
            Unit = units.Of(quantity),
            Cases = parts is null ? [] : [.. cases!.Rows.Select(row => row.Name)],
            CaseOf = [.. parts?.SelectMany((count, index) => Enumerable.Repeat(index, count)) ?? []],
        };
    }

    /// <summary>Of several outputs of this length, the one declared first, if it rises throughout as a time or a frequency does.</summary>
    private NamedValues? AxisFor(int length, double[]? own) =>
        output.Outputs.Where(each => each.Values.Length == length).OrderBy(PlaceOf).ToArray() is [var first, _, ..]
        && length >= ShortestAxis
        && first.Values.Zip(first.Values.Skip(1)).All(step => step.First < step.Second) && own?.SequenceEqual(first.Values) != true
            ? first
            : null;

    private int PlaceOf(NamedValues named) => run.Request.Program?.Declared.TakeWhile(rule => rule.Name != named.Name).Count() ?? 0;
}
