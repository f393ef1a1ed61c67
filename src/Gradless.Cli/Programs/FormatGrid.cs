namespace Gradless.Cli.Programs;

/// <summary>
/// The values of a variable that a program can tell apart when its placeholders have formats. It is rounded as the finest of them
/// rounds it. For one such as <c>{=1000*w:.2f}</c>, that is to the w at which the formula is the number that the program reads.
/// </summary>
internal sealed class FormatGrid : AxisGrid
{
    /// <summary>A formula is inverted to this many digits, so that all who reach one grid point give it the same bits.</summary>
    private static readonly NumberFormat Inverse = NumberFormat.Parse(".14g")!;

    /// <summary>A formula's grid that is finer than this share of its value is left alone: the inverse could not be told from it.</summary>
    private const double Finest = 1e-11;

    private const int NewtonSteps = 8;

    private readonly Placeholder[] placeholders;
    private readonly double[] start;
    private readonly int i;
    private readonly double lower, upper;

    private FormatGrid(Placeholder[] placeholders, double[] start, int i, Variable variable) =>
        (this.placeholders, this.start, this.i, lower, upper) = (placeholders, start, i, variable.Lower, variable.Upper);

    /// <summary>The variables as the program sees them: each that loses digits gets its grid, and starts on it.</summary>
    /// <param name="placeholders">The placeholders.</param>
    /// <param name="variables">The variables.</param>
    /// <param name="mayBeDiscrete">Whether a coarse format is to make its variable discrete.</param>
    public static Variable[] Apply(IEnumerable<Placeholder> placeholders, Variable[] variables, bool mayBeDiscrete = false)
    {
        double[] start = [.. variables.Select(variable => variable.Start)];
        var placeholdersOf = placeholders.SelectMany(each => each.Variables, (each, variable) => (each, variable))
            .ToLookup(pair => pair.variable, pair => pair.each);
        return [.. variables.Select(OnGrid)];

        Variable OnGrid(Variable variable, int i)
        {
            if (variable.Grid is not null || !placeholdersOf.Contains(i) || placeholdersOf[i].Any(each => each.Format.IsExact))
            {
                return variable;
            }

            var grid = new FormatGrid([.. placeholdersOf[i].DistinctBy(each => each.Spelling)], start, i, variable);
            var finest = grid.placeholders.MinBy(each => grid.Spacing(each, variable.Start))!;
            variable = variable with { Grid = grid, Start = grid.Round(variable.Start) };
            return mayBeDiscrete ? CoarseFormats.Apply(variable, finest, value => grid.ValueOf(finest, value)) : variable;
        }
    }

    public override double Round(double value)
    {
        // A formula of several variables has no grid along one of them, so it only sets the least step that it would show.
        if (placeholders.MinBy(each => Spacing(each, value)) is not { Variables.Length: 1 } finest)
        {
            return value;
        }

        double rounded = Round(finest, value);
        if (rounded < lower || rounded > upper)
        {
            rounded = Round(finest, rounded + Math.CopySign(Spacing(finest, value), value - rounded));
        }

        return rounded >= lower && rounded <= upper ? rounded : value;
    }

    public override double Spacing(double value) => placeholders.Min(each => Spacing(each, value));

    private double Spacing(Placeholder placeholder, double value)
    {
        if (placeholder.IsBareVariable)
        {
            return placeholder.Format.Spacing(value);
        }

        double spacing = placeholder.Format.Spacing(ValueOf(placeholder, value)) / Math.Abs(Slope(placeholder, value));
        return double.IsFinite(spacing) ? spacing : 0;
    }

    private double Round(Placeholder placeholder, double value)
    {
        if (placeholder.IsBareVariable)
        {
            return placeholder.Format.Round(value);
        }

        double seen = placeholder.Format.Round(ValueOf(placeholder, value)), spacing = placeholder.Format.Spacing(seen), x = value;
        bool IsThere(double at) => Math.Abs(ValueOf(placeholder, at) - seen) <= Finest * Math.Max(Math.Abs(seen), spacing);

        if (spacing < Finest * Math.Abs(seen) || IsThere(value))
        {
            return value;
        }

        for (int step = 0; step < NewtonSteps; step++)
        {
            x -= (ValueOf(placeholder, x) - seen) / Slope(placeholder, x);
        }

        x = seen == 0 && IsThere(0) ? 0 : Inverse.Round(x);
        return IsThere(x) ? x : value;
    }

    private double Slope(Placeholder placeholder, double value)
    {
        double step = 1e-6 * (Math.Max(Math.Abs(value), 1e-3 * Math.Abs(start[i])) is > 0 and var size ? size : 1);
        return (ValueOf(placeholder, value + step) - ValueOf(placeholder, value - step)) / (2 * step);
    }

    /// <summary>The placeholder's number with this value of variable i, and with any others at the start.</summary>
    private double ValueOf(Placeholder placeholder, double value)
    {
        double[] point = [.. start];
        point[i] = value;
        return placeholder.ValueAt(point);
    }
}
