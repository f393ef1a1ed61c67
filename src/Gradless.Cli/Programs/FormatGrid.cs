namespace Gradless.Cli.Programs;

/// <summary>
/// The points that a program can tell apart when its placeholders have formats. A variable is rounded as the finest of its placeholders
/// rounds it. For one such as <c>{=1000*w:.2f}</c>, that is to the w at which the formula is the number that the program reads.
/// </summary>
internal sealed class FormatGrid : Grid
{
    /// <summary>A formula is inverted to this many digits, so that all who reach one grid point give it the same bits.</summary>
    private static readonly NumberFormat Inverse = NumberFormat.Parse(".14g")!;

    /// <summary>A formula's grid that is finer than this share of its value is left alone: the inverse could not be told from it.</summary>
    private const double Finest = 1e-11;

    private const int NewtonSteps = 8;

    private readonly Placeholder[]?[] placeholdersOf;
    private readonly double[] start, lower, upper;

    private FormatGrid(Placeholder[]?[] placeholdersOf, double[] start, double[] lower, double[] upper) =>
        (this.placeholdersOf, this.start, this.lower, this.upper) = (placeholdersOf, start, lower, upper);

    /// <summary>The grid, or null if the program sees every variable with all its digits.</summary>
    public static FormatGrid? Of(IEnumerable<Placeholder> placeholders, double[] start, double[] lower, double[] upper)
    {
        var placeholdersOf = new Placeholder[]?[start.Length];
        foreach (var same in placeholders.SelectMany(each => each.Variables, (each, variable) => (each, variable))
            .GroupBy(pair => pair.variable, pair => pair.each))
        {
            placeholdersOf[same.Key] = same.Any(each => each.Format.IsExact) ? null : [.. same.DistinctBy(each => each.Spelling)];
        }

        return placeholdersOf.Any(each => each is not null) ? new(placeholdersOf, [.. start], lower, upper) : null;
    }

    public override double Round(int i, double value)
    {
        // A formula of several variables has no grid along one of them, so it only sets the least step that it would show.
        if (placeholdersOf[i]?.MinBy(each => Spacing(each, i, value)) is not { Variables.Length: 1 } finest)
        {
            return value;
        }

        double rounded = Round(finest, i, value);
        if (rounded < lower[i] || rounded > upper[i])
        {
            rounded = Round(finest, i, rounded + Math.CopySign(Spacing(finest, i, value), value - rounded));
        }

        return rounded >= lower[i] && rounded <= upper[i] ? rounded : value;
    }

    public override double Spacing(int i, double value) => placeholdersOf[i]?.Min(each => Spacing(each, i, value)) ?? 0;

    private double Spacing(Placeholder placeholder, int i, double value)
    {
        if (placeholder.IsBareVariable)
        {
            return placeholder.Format.Spacing(value);
        }

        double spacing = placeholder.Format.Spacing(ValueOf(placeholder, i, value)) / Math.Abs(Slope(placeholder, i, value));
        return double.IsFinite(spacing) ? spacing : 0;
    }

    private double Round(Placeholder placeholder, int i, double value)
    {
        if (placeholder.IsBareVariable)
        {
            return placeholder.Format.Round(value);
        }

        double seen = placeholder.Format.Round(ValueOf(placeholder, i, value)), spacing = placeholder.Format.Spacing(seen), x = value;
        bool IsThere(double at) => Math.Abs(ValueOf(placeholder, i, at) - seen) <= Finest * Math.Max(Math.Abs(seen), spacing);

        if (spacing < Finest * Math.Abs(seen) || IsThere(value))
        {
            return value;
        }

        for (int step = 0; step < NewtonSteps; step++)
        {
            x -= (ValueOf(placeholder, i, x) - seen) / Slope(placeholder, i, x);
        }

        x = seen == 0 && IsThere(0) ? 0 : Inverse.Round(x);
        return IsThere(x) ? x : value;
    }

    private double Slope(Placeholder placeholder, int i, double value)
    {
        double step = 1e-6 * (Math.Max(Math.Abs(value), 1e-3 * Math.Abs(start[i])) is > 0 and var size ? size : 1);
        return (ValueOf(placeholder, i, value + step) - ValueOf(placeholder, i, value - step)) / (2 * step);
    }

    /// <summary>The placeholder's number with this value of variable i, and with any others at the start.</summary>
    private double ValueOf(Placeholder placeholder, int i, double value)
    {
        double[] point = [.. start];
        point[i] = value;
        return placeholder.ValueAt(point);
    }
}
