namespace Gradless.Cli.Programs;

/// <summary>
/// Spares a run of the program where only variables that it never sees have changed, such as a scale factor in a formula.
/// The very same point is run again, since a method asks for that only to measure noise.
/// </summary>
/// <param name="inputs">The variables on which the outputs depend.</param>
internal sealed class SameInputs(int[] inputs)
{
    /// <summary>A method moves from points that it has evaluated lately, so few need be remembered.</summary>
    private const int MostRuns = 200, MostNumbers = 10_000_000;

    private readonly List<(double[] Point, double[] Raw)> recent = [];

    public double[]? Find(double[] point)
    {
        lock (recent)
        {
            var same = recent.FindLast(run => Array.TrueForAll(inputs, i => run.Point[i] == point[i]));
            return same.Point?.SequenceEqual(point) == false ? same.Raw : null;
        }
    }

    public void Add(double[] point, double[] raw)
    {
        lock (recent)
        {
            recent.Add(([.. point], raw));
            if (recent.Count > Math.Clamp(MostNumbers / (raw.Length + point.Length), 1, MostRuns))
            {
                recent.RemoveAt(0);
            }
        }
    }
}
