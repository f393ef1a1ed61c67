namespace Gradless;

/// <summary>Makes the <see cref="Space"/> of some variables' bounds and allowed values.</summary>
internal static class Spaces
{
    /// <summary>More allowed values than this are taken as a range, whose samples are rounded to them.</summary>
    private const int MostListed = 10_000;

    /// <summary>Over this ratio, even samples would leave the lowest decade with less than a tenth of them.</summary>
    private const double SeveralDecades = 100;

    /// <summary>The variables of public options. A list of allowed values needs no bounds.</summary>
    public static Variable[] Variables(IReadOnlyList<double>? lower, IReadOnlyList<double>? upper, IReadOnlyList<AllowedValues?>? values)
    {
        int count = lower?.Count ?? upper?.Count ?? values?.Count ?? 0;
        Require.That(count > 0, "Lower", "missing", "there must be at least one variable, with bounds or allowed values");
        Require.OneForEachVariable(upper, count, "Upper");
        Require.That(
            values is null || values.Count == count, "Values.Count", values?.Count, $"it must equal the number of variables, {count}");
        return [.. Enumerable.Range(0, count).Select(Describe)];

        Variable Describe(int i)
        {
            (double low, double high) = (lower?[i] ?? double.NegativeInfinity, upper?[i] ?? double.PositiveInfinity);
            Require.That(low <= high, $"Lower[{i}]", low, $"it must be a number no greater than Upper[{i}]");
            ValueRange? allowed = values?[i] is { } given
                ? given.Within(low, high)
                ?? throw Require.Broken($"Values[{i}]", "outside the bounds", "one value at least must lie within them")
                : null;
            bool isBounded = (double.IsFinite(low) && double.IsFinite(high)) || values?[i] is { IsFinite: true };
            Require.That(
                isBounded,
                $"{(double.IsFinite(low) ? "Upper" : "Lower")}[{i}]",
                "missing",
                "exploring needs both bounds of every variable");
            (low, high) = (allowed?.Lowest ?? low, allowed?.Highest ?? high);
            return new(FormattableString.Invariant($"x[{i}]"), low) { Lower = low, Upper = high, Allowed = allowed };
        }
    }

    /// <summary>Each variable is uniform between its bounds, or over its allowed values.</summary>
    public static Space Uniform(IReadOnlyList<Variable> variables) =>
        Of(variables, variable => Axis.Uniform(variable.Lower, variable.Upper));

    /// <summary>
    /// As <see cref="Uniform"/>, but by the logarithm over several decades, and in digits that a person can set:
    /// steps of a power of ten that give a range 100 to 1000 values, or three significant digits.
    /// </summary>
    public static Space ByHand(IReadOnlyList<Variable> variables) =>
        Of([.. variables.Select(each => each.Allowed is null && Varies(each) ? each with { Grid = new Settable(each) } : each)], ByDecades);

    /// <summary>Every combination of the allowed values. The last variable changes fastest.</summary>
    public static IEnumerable<double[]> Combinations(IReadOnlyList<Variable> variables)
    {
        for (int i = 0; i < variables.Count; i++)
        {
            Require.That(
                !Varies(variables[i]) || variables[i].Allowed is not null, $"Values[{i}]", "missing", "a sweep needs values, or Samples");
        }

        double count = variables.Aggregate(1.0, (product, variable) => product * (Varies(variable) ? variable.Allowed!.Count : 1));
        Require.That(count <= Survey.MostPoints, "Values", $"a grid of {count:G3} points", $"a sweep takes at most {Survey.MostPoints}");
        IEnumerable<double[]> points = [[]];
        foreach (Variable variable in variables)
        {
            double[] values = [.. (Varies(variable) ? Listed(variable.Allowed!) : [variable.Start]).Select(variable.Round).Distinct()];
            points = points.SelectMany(point => values.Select(value => (double[])[.. point, value]));
        }

        return points;
    }

    private static bool Varies(Variable variable) =>
        Variable.LeaveRoom(variable.Lower, variable.Upper, variable.Start) && variable.Allowed?.Count != 1;

    private static bool SpansDecades(Variable variable) => (variable.Lower > 0 && variable.Upper >= SeveralDecades * variable.Lower)
        || (variable.Upper < 0 && variable.Lower <= SeveralDecades * variable.Upper);

    private static Axis ByDecades(Variable variable) =>
        SpansDecades(variable) ? Axis.Logarithmic(variable.Lower, variable.Upper) : Axis.Uniform(variable.Lower, variable.Upper);

    private static double[] Listed(ValueRange allowed) => [.. Enumerable.Range(0, (int)allowed.Count).Select(k => allowed[k])];

    private static Space Of(IReadOnlyList<Variable> variables, Func<Variable, Axis> range)
    {
        Axis?[] axes =
        [
            .. variables.Select(variable => !Varies(variable) ? null
                : variable.Allowed is not { Count: <= MostListed } allowed ? range(variable)
                : Axis.Among(Listed(allowed), allowed.Choices is null ? ScaleOf(variable, allowed) : null)),
        ];
        Require.That(axes.Any(axis => axis is not null), "Upper", "equal to Lower", "one variable at least must have room to vary");
        return new([.. variables.Select(variable => variable.Start)], axes)
        {
            Round = (i, value) => variables[i].Round(variables[i].Allowed?.Round(value) ?? value),
        };
    }

    /// <summary>A series such as E12 is even in the logarithm, so its middle value is nearer the geometric mean of its ends.</summary>
    private static Axis ScaleOf(Variable variable, ValueRange allowed) =>
        variable.Lower > 0 && allowed[(allowed.Count - 1) / 2] < (allowed.Lowest + allowed.Highest) / 4
            ? Axis.Logarithmic(variable.Lower, variable.Upper)
            : Axis.Uniform(variable.Lower, variable.Upper);

    private sealed class Settable(Variable variable) : AxisGrid
    {
        public override double Round(double value)
        {
            int exponent = Exponent(value);
            double units = Math.Round(value / Spacing(value));
            double rounded =
                double.Parse(FormattableString.Invariant($"{units:F0}e{exponent}"), System.Globalization.CultureInfo.InvariantCulture);
            return variable.Round(Math.Clamp(rounded + 0.0, variable.Lower, variable.Upper));
        }

        public override double Spacing(double value) => Math.Pow(10, Exponent(value));

        /// <summary>The margin keeps a range such as 0.7 − 0.6, which falls just short of 0.1, at the steps of 0.1.</summary>
        private int Exponent(double value) =>
            (int)Math.Floor(Math.Log10(SpansDecades(variable) ? Math.Abs(value) : variable.Upper - variable.Lower) + 1e-9) - 2;
    }
}
