namespace Gradless;

/// <summary>
/// Looks along the variables that hardly affect any output. Such a variable may have a size that is far too small,
/// or have run onto a plateau, and in either case a slope of zero is no sign of a minimum.
/// </summary>
internal sealed class PlateauSearch(Domain domain, SampleSet samples, Merit merit)
{
    /// <summary>The powers of two by which a variable is moved outwards, in sizes, and divided, on its way back to zero.</summary>
    private static readonly int[] Exponents = [1, 3, 6, 12, 24, 48, 96, 192, 384, 768];

    /// <summary>The bisections between a value that changes nothing and one that is worse, where a better one may lie.</summary>
    private const int Bisections = 6;

    /// <summary>A variable is divided this many times at most, and not at all if it is below this share of its size.</summary>
    private const int Divisions = 7;
    private const double NearZero = 0.01;

    /// <summary>A move of less than this many sizes, as up to a bound, is too short to show a plateau.</summary>
    private const double LeastMove = 1e-3;

    /// <summary>The number of moves off the axes, and their length in sizes.</summary>
    private const int Patterns = 4;
    private const double OffAxisStep = 0.1;

    /// <summary>A better point, or null.</summary>
    public Sample? Better { get; private set; }

    /// <summary>The variables that change the outputs on one side only.</summary>
    public List<int> OnPlateau { get; } = [];

    /// <summary>The variables that change nothing anywhere.</summary>
    public List<int> Idle { get; } = [];

    /// <param name="variables">The variables to look along.</param>
    /// <param name="tolerance">The change in merit that counts.</param>
    public IEnumerable<PointSet> Steps(IEnumerable<int> variables, double tolerance)
    {
        Better = null;
        OnPlateau.Clear();
        Idle.Clear();
        foreach (int j in variables)
        {
            double value = samples.Centre.Point[j], size = domain.Sizes[j], outwards = value < 0 ? -1 : 1;
            IEnumerable<double> away = Exponents.Select(exponent => outwards * Math.ScaleB(size, exponent));
            IEnumerable<double> back =
                Exponents.Take(Math.Abs(value) < NearZero * size ? 0 : Divisions).Select(exponent => Math.ScaleB(value, -exponent));
            int flatSides = 0, worseSides = 0;
            foreach (var side in (IEnumerable<double>[])[back.Concat(away.Select(move => -move)), away.Select(move => value + move)])
            {
                var walk = new Walk(value);
                foreach (PointSet points in Follow(j, side, walk, tolerance))
                {
                    yield return points;
                }

                if (Better is not null)
                {
                    yield break;
                }

                flatSides += walk.Moved && !walk.Rose ? 1 : 0;
                worseSides += walk.Rose ? 1 : 0;
            }

            if (flatSides > 0)
            {
                (worseSides > 0 ? OnPlateau : Idle).Add(j);
            }
        }
    }

    /// <summary>
    /// Moves the variables together, with a few patterns of signs. A product such as a·b has no slope at (0, 0)
    /// and is flat along both axes, so only a move off them shows that the point is a saddle.
    /// </summary>
    public IEnumerable<PointSet> LookOffAxes(int[] variables, double tolerance)
    {
        Better = null;
        Sample centre = samples.Centre;
        for (int pattern = 0; pattern < Math.Min(2 * (variables.Length - 1), Patterns) && Better is null; pattern++)
        {
            double[] step = new double[domain.Dimension];
            for (int k = 0; k < variables.Length; k++)
            {
                double sign = pattern == 0 ? 1
                    : pattern == 1 ? (k == 0 ? -1 : 1)
                    : Math.Sign(Scatter.Signed((pattern * variables.Length) + k));
                step[variables[k]] = OffAxisStep * sign;
            }

            foreach (PointSet points in samples.Evaluate([domain.PointEitherSide(centre.Point, step)]))
            {
                yield return points;
            }

            Better = samples.Answers[0] is { } sample && Rise(sample) < -tolerance ? sample : null;
        }
    }

    private IEnumerable<PointSet> Follow(int j, IEnumerable<double> values, Walk walk, double tolerance)
    {
        Sample centre = samples.Centre;
        using IEnumerator<double> next = values.GetEnumerator();
        for (int bisections = 0; Better is null && bisections < Bisections && (walk.Beyond is not null || next.MoveNext());)
        {
            double value = walk.Beyond is { } beyond ? Between(walk.Flat, beyond) : next.Current;
            double[] point = domain.PointWith(centre.Point, j, value);
            if (point[j] == walk.Flat || point[j] == centre.Point[j] || point[j] == walk.Beyond)
            {
                yield break;
            }

            foreach (PointSet points in samples.Evaluate([point]))
            {
                yield return points;
            }

            Sample? sample = samples.Answers[0];
            double rise = sample is null ? double.NaN : Rise(sample);
            bisections += walk.Beyond is null ? 0 : 1;
            if (rise < -tolerance)
            {
                Better = sample;
                domain.Resize(j, point[j] == 0 ? Math.Abs(walk.Flat) : Math.Abs(point[j]), point[j]);
            }
            else if (rise <= tolerance)
            {
                walk.Flat = point[j];
                walk.Moved |= Math.Abs(point[j] - centre.Point[j]) > LeastMove * domain.Sizes[j];
            }
            else if (sample is null && walk is { Beyond: null, HasFailed: false })
            {
                // One failure may be chance.
                walk.HasFailed = true;
            }
            else
            {
                (walk.Beyond, walk.Rose) = (point[j], walk.Rose || sample is not null);
                bisections += walk.Moved || Math.Abs(point[j]) < Math.Abs(walk.Flat) ? 0 : Bisections;
            }
        }
    }

    /// <summary>Outside the limits only their violation counts, since the question is whether they can be met at all.</summary>
    private double Rise(Sample sample) => merit.IsFeasible(samples.Centre.Values)
        ? merit.Of(sample.Values) - merit.Of(samples.Centre.Values)
        : merit.Penalty * (merit.Violation(sample.Values) - merit.Violation(samples.Centre.Values));

    /// <summary>The geometric mean, where there is one.</summary>
    private static double Between(double first, double second) => Math.Sign(first) * Math.Sign(second) > 0
        ? Math.CopySign(Math.Sqrt(Math.Abs(first)) * Math.Sqrt(Math.Abs(second)), first)
        : (first / 2) + (second / 2);

    /// <summary>What is known of one side of a variable.</summary>
    private sealed class Walk(double start)
    {
        /// <summary>The furthest value that changes nothing.</summary>
        public double Flat { get; set; } = start;

        /// <summary>The nearest value that is worse, or fails.</summary>
        public double? Beyond { get; set; }

        public bool Moved { get; set; }

        public bool Rose { get; set; }

        public bool HasFailed { get; set; }
    }
}
