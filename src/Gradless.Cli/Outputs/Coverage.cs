using Gradless.Cli.Text;

namespace Gradless.Cli.Outputs;

/// <summary>How far the points of a call of interp reach, beside the places at which it is asked for values.</summary>
/// <param name="Beyond">How many places lie beyond the points, where the end values are held.</param>
/// <param name="Description">The same in a sentence.</param>
internal readonly record struct Coverage(int Beyond, string Description)
{
    /// <summary>No gap wider than this share of the points' range is excused.</summary>
    private const double WidestGap = 1e-3;

    /// <summary>Programs print about six digits.</summary>
    private const double Rounding = 1e-5;

    /// <param name="at">The places.</param>
    /// <param name="xs">The points' positions, which rise or fall.</param>
    public static Coverage Of(double[] at, double[] xs)
    {
        xs = xs[0] > xs[^1] ? [.. xs.Reverse()] : xs;

        // A simulator's first point often comes a step or two after 0.
        double Slack(double end, double next) =>
            Math.Min(WidestGap * (xs[^1] - xs[0]), Math.Max(2 * Math.Abs(next - end), Rounding * Math.Abs(end)));

        var (low, high) = xs.Length == 1 ? (xs[0], xs[0]) : (xs[0] - Slack(xs[0], xs[1]), xs[^1] + Slack(xs[^1], xs[^2]));
        int beyond = at.Count(x => x < low || x > high);
        return new(beyond, beyond == 0 ? "" : $"Its points run from {Show(xs[0])} to {Show(xs[^1])}, but it is asked for "
            + (at.Length == 1 ? $"{Show(at[0])}." : $"{Show(at.Min())} to {Show(at.Max())}: {beyond} of {at.Length} values lie outside."));
    }

    private static string Show(double value) => Numbers.Rounded(value, 10);
}
