namespace Gradless;

/// <summary>
/// Searches along the model's direction by interpolation. A quartic is exact along any line for a sum of squares of quadratics, which is
/// what a curved valley looks like from near by. The next frame costs n evaluations, so the search goes on while a point gains enough.
/// </summary>
internal sealed class LineSearch(Iterate iterate, BfgsModel model, LocalNoise noise, int batchSize) : ReverseCommunication
{
    private const int MostRefinements = 8;

    /// <summary>More steps than this in one round would lie too close together to tell anything apart.</summary>
    private const int MostStepsAtOnce = 64;

    /// <summary>A failed point says nothing of the slope, so it earns this many more backtracks.</summary>
    private const int BacktracksForFailures = 3;

    /// <summary>The safeguards of a backtrack, as shares of the shortest step so far, and of an extrapolation.</summary>
    private const double ShortestBacktrack = 0.1, LongestBacktrack = 0.5, LongestExtrapolation = 4;

    /// <summary>A new step goes at most this share of the way to its neighbour, or the second if that failed.</summary>
    private const double ShareOfBracket = 0.9, ShareTowardsFailure = 0.5;

    /// <summary>A step within this share of the best is not worth trying.</summary>
    private const double LeastChangeOfStep = 0.02;

    /// <summary>
    /// The share of the decrease so far that one more round must promise: with idle workers, beside a failed point, and otherwise.
    /// The last is divided by n², since a frame costs more as n grows, and a well-placed step teaches the model more.
    /// </summary>
    private const double WorthARound = 0.2, WorthARisk = 0.5, WorthAPoint = 0.1;

    /// <summary>The decrease, in deviations of the noise, that is needed to go on, to fit a quartic, and to believe its slope.</summary>
    private const double SignalToRefine = 2, SignalForQuartic = 100, SignalForSlope = 1e3;

    /// <summary>The slope at the end times the step is believed if its estimated error is below this share of the decrease.</summary>
    private const double MostSlopeError = 0.6;

    /// <summary>A failed point is an obstacle if the slope before it, times the step, is still this share of the decrease.</summary>
    private const double SlopeAtObstacle = 0.3;

    /// <summary>
    /// A first step whose frame is paid for is kept if it has this share of the gain, and leaves under ten times the loss.
    /// </summary>
    private const double ShareToKeep = 0.3, LossToKeep = 0.1;

    /// <summary>A rise is abrupt at this many times the first slope, if the values before it still fall at a share of that.</summary>
    private const double SteepRise = 30, SlopeBeforeRise = 0.2;

    /// <summary>It is abrupt too if it cuts the search short at this share of the predicted reduction.</summary>
    private const double PoorShare = 0.1;

    private readonly LineSamples samples = new();
    private readonly List<double> asked = [];
    private SearchDirection direction;
    private PointSet? speculative;
    private double shortestStep, longestStep;
    private int rounds, mostBacktracks;

    public override int Count => asked.Count + (speculative?.Count ?? 0);

    public double FirstStep { get; private set; }

    /// <summary>Whether the search ended on its first step, so that the speculative points are of use.</summary>
    public bool KeptFirstStep { get; private set; }

    /// <summary>Where the search ended. Its step is 0 if nothing was lower.</summary>
    public LinePoint End => samples.Best;

    /// <summary>The rounds that found nothing lower.</summary>
    public int Backtracks { get; private set; }

    /// <summary>The failed step that kept the search from going further downhill; otherwise 0.</summary>
    public double Obstacle { get; private set; }

    /// <summary>gᵀs at the end, if the points tried give it well; otherwise NaN.</summary>
    public double EndSlope { get; private set; }

    /// <summary>The next point beyond the end, if it rises so abruptly that the search could not reach the line's minimum.</summary>
    public LinePoint? Rejected
    {
        get
        {
            if (samples.AfterBest is not { Value: not double.NaN } next)
            {
                return null;
            }

            bool stillFalls = samples.BeforeBest is not { } last
                || End.Value - last.Value < SlopeBeforeRise * direction.Slope * (End.Step - last.Step);
            bool isSteep = next.Value - End.Value > SteepRise * -direction.Slope * next.Step;
            return (isSteep && stillFalls) || iterate.Value - End.Value < PoorShare * direction.PredictedReduction ? next : null;
        }
    }

    public void Begin(SearchDirection along, double step, int backtracks)
    {
        const double LargestMove = 1e300;
        (direction, mostBacktracks) = (along, backtracks);
        longestStep = Math.Min(along.Longest, LargestMove / Math.Max(1, Vectors.MaxAbs(model.Direction)));
        shortestStep = 0.5 / Vectors.MaxWeighted(model.Direction, iterate.Scaling.InverseSpacings);
        FirstStep = Math.Min(step, longestStep);
        (rounds, Backtracks, Obstacle, EndSlope, KeptFirstStep, speculative) = (0, 0, 0, double.NaN, false, null);
        samples.Reset(iterate.Value, along.Slope);
    }

    /// <summary>Adds points to the first round, whose values will be of use if the search ends on its first step.</summary>
    public void Include(PointSet? points) => speculative = points;

    public override void Write(int index, Span<double> point)
    {
        if (index < asked.Count)
        {
            model.WriteStep(asked[index], point);
        }
        else
        {
            speculative?.Write(index - asked.Count, point);
        }
    }

    protected override bool Ask()
    {
        asked.Clear();
        double step = rounds == 0 ? FirstStep : KeptFirstStep ? 0 : End.Step == 0 ? Backtrack() : Refine();
        if (step > shortestStep && double.IsFinite(step))
        {
            asked.Add(step);
            FillBatch(step);
        }

        return asked.Count > 0;
    }

    protected override void Read()
    {
        rounds++;
        for (int index = 0; index < asked.Count; index++)
        {
            samples.Add(new LinePoint(asked[index], Values[index]));
        }

        if (speculative is not null)
        {
            speculative.ReserveValues(1);
            Values[asked.Count..].CopyTo(speculative.Values);
            speculative = null;
            KeptFirstStep = IsWorthKeeping(Values[0]);
            samples.Choose(KeptFirstStep ? new LinePoint(FirstStep, Values[0]) : End);
        }

        Backtracks += End.Step == 0 ? 1 : 0;
    }

    /// <summary>A step whose frame is paid for saves a round, which is usually worth more than a better step without one.</summary>
    private bool IsWorthKeeping(double value)
    {
        double best = iterate.Value - End.Value;
        if (samples.AfterBest is null)
        {
            NewtonPolynomial polynomial = samples.Interpolate(NewtonPolynomial.MostNodes);
            best -= polynomial.At(End.Step).Slope < 0 ? polynomial.At(polynomial.FirstMinimum(LongestExtrapolation * End.Step)).Rise : 0;
        }

        return iterate.Value - value > ShareToKeep * best && !(End.Value >= 0 && End.Value < LossToKeep * value);
    }

    /// <summary>Nothing is lower yet: the next step is shorter than all so far, or 0 to give up.</summary>
    private double Backtrack()
    {
        LinePoint nearest = samples.AfterBest.GetValueOrDefault();
        bool failed = double.IsNaN(nearest.Value);
        Obstacle = failed ? nearest.Step : 0;
        if (Backtracks > mostBacktracks + (failed ? BacktracksForFailures : 0) || -direction.Slope * nearest.Step < noise.Level)
        {
            return 0;
        }

        double vertex = Parabola.Vertex(iterate.Value, direction.Slope, nearest) ?? (Backtracks <= 2 ? nearest.Step : 0);
        return Math.Clamp(vertex, ShortestBacktrack * nearest.Step, LongestBacktrack * nearest.Step);
    }

    /// <summary>The polynomial's minimum, or 0 if that is not worth an evaluation.</summary>
    private double Refine()
    {
        double step = End.Step, decrease = iterate.Value - End.Value;
        NewtonPolynomial polynomial = samples.Interpolate(decrease > SignalForQuartic * noise.Level ? NewtonPolynomial.MostNodes : 3);
        double slope = polynomial.At(step).Slope;
        bool isAccurate = polynomial.Count >= 4 && polynomial.SlopeError() * step < MostSlopeError * decrease;
        bool isKnown = isAccurate && decrease > SignalForSlope * noise.Level && step <= iterate.Room(model.Direction, 1);
        EndSlope = isKnown ? slope * step : double.NaN;

        LinePoint? downhill = slope > 0 ? samples.BeforeBest : samples.AfterBest;
        bool isBlocked = slope <= 0 && downhill is { Value: double.NaN };
        double next = polynomial.FirstMinimum(downhill is { Step: var end }
            ? step + ((isBlocked ? ShareTowardsFailure : ShareOfBracket) * (end - step))
            : Math.Min(LongestExtrapolation * step, longestStep));
        Obstacle = isBlocked && slope * step < -SlopeAtObstacle * decrease ? downhill.GetValueOrDefault().Step : 0;

        double gain = -polynomial.At(next).Rise, n = iterate.Dimension;
        double worthwhile = batchSize > 1 ? WorthARound : Obstacle > 0 ? WorthARisk : WorthAPoint / (n * n);
        bool isWorthIt = gain > worthwhile * decrease && Math.Abs(next - step) > LeastChangeOfStep * step;
        return rounds - Backtracks < MostRefinements && isWorthIt && Math.Min(gain, decrease) > SignalToRefine * noise.Level ? next : 0;
    }

    /// <summary>Idle workers try steps on both sides of the chosen one, in a geometric series that stays between its neighbours.</summary>
    private void FillBatch(double step)
    {
        // The series spans a factor of about e³ in all, and of no more than 3 between neighbours.
        int workers = Math.Min(batchSize - (speculative?.Count ?? 0), MostStepsAtOnce);
        double ratio = 1 + Math.Min(2, 3.0 / workers), shorter = step, longer = step;
        (double below, double above) = samples.Around(step);
        above = Math.Min(above, longestStep);
        for (int turn = 0; asked.Count < workers; turn++)
        {
            if (turn % 2 == 1)
            {
                asked.Add(shorter = below + ((shorter - below) / ratio));
            }
            else if (longer < above)
            {
                asked.Add(longer = Math.Min(longer * ratio, above == longestStep ? above : (longer + above) / 2));
            }
        }
    }
}
