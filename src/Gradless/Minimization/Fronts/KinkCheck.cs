namespace Gradless;

/// <summary>
/// Looks for a kink at an end of the front, where smooth models would see a minimum that is none. Along a line through the end,
/// the second difference f(h) − 2f(0) + f(−h) falls as h² if f is smooth, and as h across a kink.
/// </summary>
internal sealed class KinkCheck
{
    /// <summary>The longer step in sizes, and how many times shorter the other is.</summary>
    private const double Step = 0.04, Shortening = 4;

    /// <summary>A second difference below this share of an output's change over the step is too slight to hold a step back.</summary>
    private const double LeastBend = 0.1;

    private readonly Archive archive;
    private readonly Patch patch;

    /// <param name="archive">The evaluations.</param>
    /// <param name="patch">The models at the end.</param>
    /// <param name="isTurned">Reverses every other variable, for a second line in case the first runs along the kink.</param>
    public KinkCheck(Archive archive, Patch patch, bool isTurned)
    {
        (this.archive, this.patch) = (archive, patch);
        (MixedSpace space, double[] centre) = (archive.Space, patch.Centre.Point);
        double Move(int i) => Step * patch.Region.Sizes[i] * Scatter.Signed(i) * (isTurned && i % 2 == 1 ? -1 : 1);
        double[] line = [.. centre.Select((x, i) => Move(i) is var move && space.Allowed[i] is null
            && Math.Min(x - space.Problem.Lower[i], space.Problem.Upper[i] - x) > Math.Abs(move)
            && Math.Abs(move) > Significance.Clear * Shortening * (space.Problem.Grid?.Spacing(i, x) ?? 0) ? move : 0)];
        Points = [.. ((double[])[1, -1, 1 / Shortening, -1 / Shortening])
            .Select(t => space.Round([.. centre.Zip(line, (x, d) => x + (t * d))]))];
        Points = Vectors.MaxAbs(line) > 0 && Array.TrueForAll(Points, point => space.Enforced?.AreMetAt(point) != false) ? Points : [];
    }

    /// <summary>What to evaluate; nothing if the bounds or the constraints on the variables leave no room.</summary>
    public double[][] Points { get; }

    /// <summary>Whether the evaluations show a kink in an objective, or in a constraint that they cross.</summary>
    public bool FindsKink()
    {
        double[][] values = [.. Points.Select(archive.At).OfType<Sample>().Select(sample => sample.Values)];
        (double[] centre, int terms) = (patch.Centre.Values, archive.Criteria.Terms);
        IEnumerable<int> crossed = Enumerable.Range(terms, archive.Space.Problem.Roles.Limits.Length)
            .Where(i => values.Any(each => archive.Space.Limits[i - terms].Excess(each[i]) != 0));
        return values.Length == 4 && archive.Criteria.WorstTerms(centre).Concat(crossed).Any(i =>
        {
            double wide = Math.Abs(values[0][i] + values[1][i] - (2 * centre[i])), close =
                Math.Abs(values[2][i] + values[3][i] - (2 * centre[i]));
            return close > wide / (2 * Shortening) && wide > LeastBend * Math.Abs(values[0][i] - values[1][i])
                && close > (Significance.Clear * patch.Noise[i]) + (Aim.Negligible * archive.FirstScales[i]);
        });
    }
}
