using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>
/// Makes a variable discrete where its format leaves it few values, as <c>{=t:d}</c> does. A method for continuous variables
/// would stop wherever its steps became too short to change one.
/// </summary>
internal static class CoarseFormats
{
    /// <summary>A format is coarse if it writes whole numbers, or if its values lie further apart than this share of the start's size.</summary>
    private const double Coarse = 0.01;

    /// <summary>A formula is straight if its steps agree to this share, and its step and origin are rounded to about as many digits.</summary>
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
            && ((double[])[-0.7, 0.3]).All(share => Math.Abs(valueAt(start + (share * size)) - valueAt(start) - (share * size * slope)) <= Straight * Math.Abs(size * slope));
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
    public static IEnumerable<string> Warnings(IEnumerable<Placeholder> placeholders, IReadOnlyList<Variable> variables) =>
        from placeholder in placeholders.DistinctBy(each => each.Spelling)
        where placeholder is { IsBareVariable: true, Format.IsExact: false } && variables[placeholder.Variables[0]].Values is not null
        let variable = variables[placeholder.Variables[0]]
        let first = Math.Max(0, variable.Allowed!.IndexOf(variable.Start) - 100)
        let values = Enumerable.Range(0, (int)Math.Min(200, variable.Allowed!.Count - first)).Select(k => variable.Allowed![first + k])
        from lost in values.Where(value => Math.Abs(placeholder.Format.Round(value) - value) > Straight * Math.Abs(value)).Take(1)
        select $"{placeholder.Spelling} has too few digits for the values of {variable.Name}: "
            + $"it writes {Numbers.Exact(lost)} as {placeholder.Format.Write(lost).Trim()}.";
}
