using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>
/// Makes a variable discrete where its format leaves it few values, as <c>{=t:d}</c> does. A method for continuous variables
/// would stop wherever its steps became too short to change one.
/// </summary>
internal static class CoarseFormats
{
    /// <summary>
    /// A format is coarse if it writes whole numbers, or if its values lie further apart than this share of the start's size.
    /// </summary>
    private const double Coarse = 0.01;

    /// <summary>
    /// A formula is straight if its steps agree to this share, and its step and origin are rounded to about as many digits.
    /// </summary>
    private const double Straight = 1e-9;

    private static readonly NumberFormat Tidy = NumberFormat.Parse(".11g")!;

    /// <summary>The variable with the values that its one placeholder can write, if they are coarse; otherwise as it is.</summary>
    /// <param name="variable">A variable that starts on its format's grid.</param>
    /// <param name="placeholder">Its finest placeholder.</param>
    /// <param name="valueAt">The placeholder's number at a value of the variable.</param>
    public static Variable Apply(Variable variable, Placeholder placeholder, Func<double, double> valueAt)
    {
        (NumberFormat format, double start) = (placeholder.Format, variable.Start);
        double size = variable.SizeAt(start), slope = (valueAt(start + size) - valueAt(start)) / size;
        bool isStraight = placeholder.Variables.Length == 1 && slope != 0
            && ((double[])[-0.7, 0.3]).All(share =>
            Math.Abs(valueAt(start + (share * size)) - valueAt(start) - (share * size * slope)) <= Straight * Math.Abs(size * slope));
        AllowedValues? values = null;
        if (format.Decimals is { } decimals && isStraight && Tidy.Round(format.Spacing(1) / Math.Abs(slope)) is var step
            && (decimals == 0 || step > Coarse * size) && start + step > start)
        {
            values = AllowedValues.Steps(step, valueAt(0) == 0 ? 0 : start);
        }
        else if (format.SignificantDigits is <= 2 and int digits && placeholder.IsBareVariable)
        {
            values = SeriesValues.OfDigits(digits);
        }

        return values?.Within(variable.Lower, variable.Upper) is { } range ? variable.On(range) : variable;
    }

    /// <summary>Warns of a format that would give the program values which the user has not allowed.</summary>
    /// <exception cref="InputException">It writes two of them alike, and nothing else tells the program which is meant.</exception>
    public static IEnumerable<string> Check(IEnumerable<Placeholder> placeholders, IReadOnlyList<Variable> variables)
    {
        foreach (var placeholder in placeholders.Where(each => each is { IsBareVariable: true, Format.IsExact: false })
            .DistinctBy(each => each.Spelling))
        {
            (int i, NumberFormat format) = (placeholder.Variables[0], placeholder.Format);
            double[] values = variables[i] is { Values: not null, Allowed: { } range } ? Around(range, variables[i].Start) : [];
            foreach (double lost in values.Where(value => Math.Abs(format.Round(value) - value) > Straight * Math.Abs(value)).Take(1))
            {
                string problem = $"{placeholder.Spelling} has too few digits for the values of {variables[i].Name}: "
                    + $"it writes {Numbers.Exact(lost)} as {format.Write(lost).Trim()}.";
                bool isAlone = placeholders.All(other => other.Spelling == placeholder.Spelling || !other.Variables.Contains(i));
                yield return isAlone && values.DistinctBy(format.Round).Count() < values.Length
                    ? throw new InputException(problem)
                    : problem;
            }
        }
    }

    private static double[] Around(ValueRange range, double start)
    {
        const int EachSide = 100;
        long first = Math.Max(0, range.IndexOf(start) - EachSide);
        return [.. Enumerable.Range(0, (int)Math.Min(2 * EachSide, range.Count - first)).Select(k => range[first + k])];
    }
}
