using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>
/// Searches a line from the site. The next frame costs n evaluations, so the search goes on while one more point is expected
/// to gain enough beside that.
/// </summary>
internal sealed class LineSearch(Site site, Metric metric, NoiseGauge noise, int batchSize) : Dialogue
{
    private const int MostRounds = 8;
    private const double LongestLeap = 4;

    private readonly List<LinePoint> tried = new(16);
    private readonly List<double> asked = [];
    private readonly LinePolynomial polynomial = new();
    private Proposal proposal;
    private PointList? passengers;
    private double shortestStep, longestStep;
    private int rounds, mostRetreats, lowest;

    public override int Count => asked.Count + (passengers?.Count ?? 0);

    public double FirstStep { get; private set; }

    /// <summary>Whether the search ended on its first step, so that the points it carried are of use.</summary>
    public bool KeptFirstStep { get; private set; }

    /// <summary>Where the search ended. Its step is 0 if it failed.</summary>
    public LinePoint End => tried[lowest];

    /// <summary>The rounds that found nothing lower.</summary>
    public int Retreats { get; private set; }

    /// <summary>The failed step that kept the search from going further downhill; otherwise 0.</summary>
    public double Obstacle { get; private set; }

    /// <summary>The slope at the end times the step there, if the points tried give it well; otherwise NaN.</summary>
    public double EndSlope { get; private set; }

    private bool IsRetreating => lowest == 0;

    public void Begin(Proposal along, double step, int retreats)
    {
        (proposal, mostRetreats) = (along, retreats);
        longestStep = Math.Min(along.Longest, 1e300 / Math.Max(1, Vectors.MaxAbs(metric.Line)));
        FirstStep = Math.Min(step, longestStep);
        shortestStep = 2e-16 / Vectors.MaxWeighted(metric.Line, site.InverseMagnitudes);
        (rounds, lowest, Retreats, Obstacle, EndSlope, KeptFirstStep, passengers) = (0, 0, 0, 0, double.NaN, false, null);
        tried.Clear();
        tried.Add(new LinePoint(0, site.Value));
    }

    /// <summary>Adds points to the first round, whose values will be of use if the search ends on its first step.</summary>
    public void Carry(PointList points) => passengers = points;

    public override void Write(int index, Span<double> point)
    {
        if (index < asked.Count)
        {
            metric.WriteStep(asked[index], point);
        }
        else
        {
            passengers?.Write(index - asked.Count, point);
        }
    }

    protected override bool Ask()
    {
        asked.Clear();
        double step = rounds == 0 ? FirstStep : KeptFirstStep ? 0 : IsRetreating ? Retreat() : Refine();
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
            Insert(new LinePoint(asked[index], Values[index]));
        }

        // Where noise hides the expected decrease, the slopes are a better guide than the values, so the step only must not do harm.
        bool isBlind = noise.IsAboveRounding && -proposal.Slope * FirstStep < 6 * noise.Level;
        KeptFirstStep = passengers is not null && IsFirstStepGoodEnough();
        if (KeptFirstStep || (rounds == 1 && isBlind && Values[0] < End.Value + (3 * noise.Level)))
        {
            lowest = tried.IndexOf(new LinePoint(FirstStep, Values[0]));
        }

        if (passengers is not null)
        {
            passengers.ReserveValues(1);
            Values[asked.Count..].CopyTo(passengers.Values);
        }

        passengers = null;
        Retreats += IsRetreating ? 1 : 0;
    }

    /// <summary>
    /// A step with its frame already paid for saves a round, which is worth more than a better step without one,
    /// unless it has only a small share of the gain, or leaves ten times as much of a positive loss.
    /// </summary>
    private bool IsFirstStepGoodEnough()
    {
        double best = site.Value - End.Value;
        if (lowest == tried.Count - 1)
        {
            polynomial.Fit(CollectionsMarshal.AsSpan(tried), lowest, proposal.Slope, 5);
            best -= polynomial.At(End.Step).Slope < 0 ? polynomial.At(polynomial.FirstMinimum(LongestLeap * End.Step)).Rise : 0;
        }

        return site.Value - Values[0] > 0.3 * best && !(End.Value >= 0 && End.Value < 0.1 * Values[0]);
    }

    private void Insert(LinePoint point)
    {
        // A penalty that stands for "not defined here" would only spoil the polynomial.
        bool isCliff = point.Value - site.Value > Stencil.CliffFactor * (Math.Abs(proposal.Gain) + Math.Abs(proposal.Slope * point.Step) + noise.Level);
        int place = tried.Count;
        while (tried[place - 1].Step > point.Step)
        {
            place--;
        }

        if (tried[place - 1].Step < point.Step)
        {
            bool isLowest = point.Value < End.Value;
            tried.Insert(place, isCliff ? point with { Value = double.NaN } : point);
            lowest = isLowest ? place : place <= lowest ? lowest + 1 : lowest;
        }
    }

    /// <summary>Nothing is lower yet: the next step is shorter than all so far, or 0 to give up.</summary>
    private double Retreat()
    {
        LinePoint nearest = tried[1];
        bool failed = double.IsNaN(nearest.Value);
        Obstacle = failed ? nearest.Step : 0;
        if (Retreats > mostRetreats + (failed ? 3 : 0) || -proposal.Slope * nearest.Step < noise.Level)
        {
            return 0;
        }

        double vertex = Parabola.Vertex(site.Value, proposal.Slope, nearest) ?? (Retreats <= 2 ? nearest.Step : 0);
        return Math.Clamp(vertex, 0.1 * nearest.Step, 0.5 * nearest.Step);
    }

    /// <summary>The polynomial's minimum, or 0 if that is not worth an evaluation.</summary>
    private double Refine()
    {
        double step = End.Step, decrease = site.Value - End.Value;
        bool isLast = lowest == tried.Count - 1, isBlocked = !isLast && double.IsNaN(tried[lowest + 1].Value);
        polynomial.Fit(CollectionsMarshal.AsSpan(tried), lowest, proposal.Slope, decrease > 100 * noise.Level ? 5 : 3);
        double slope = polynomial.At(step).Slope;

        // The slope at the end can spare the next frame a point, if the polynomial gives it well.
        bool isClear = polynomial.Count >= 4 && polynomial.SlopeDoubt() * step < 0.6 * decrease && decrease > 1e3 * noise.Level;
        EndSlope = isClear && step <= site.Room(metric.Line, 1) ? slope * step : double.NaN;

        double end = slope > 0 ? tried[lowest - 1].Step : isLast ? Math.Min(LongestLeap * step, longestStep) : tried[lowest + 1].Step;
        double next = polynomial.FirstMinimum(slope <= 0 && isLast ? end : step + ((slope <= 0 && isBlocked ? 0.5 : 0.9) * (end - step)));
        double gain = -polynomial.At(next).Rise;
        Obstacle = isBlocked && slope * step < -0.3 * decrease ? tried[lowest + 1].Step : 0;

        // The share of the decrease that pays for one more point. It falls with n, since a frame costs more and a well-placed step teaches more.
        double n = site.Dimension;
        double worthwhile = batchSize > 1 ? 0.2 : Obstacle > 0 ? 0.5 : 0.1 / (n * n);
        bool mayBeShort = batchSize == 1 && rounds == 1 && next > 1.05 * step;
        bool isWorthIt = (gain > worthwhile * decrease || mayBeShort) && Math.Abs(next - step) > 0.02 * step;
        bool isSeen = gain > 2 * noise.Level && decrease > 2 * noise.Level;
        return rounds - Retreats < MostRounds && isWorthIt && isSeen ? next : 0;
    }

    /// <summary>Idle workers try steps on both sides of the chosen one, in a geometric series that stays between its neighbours.</summary>
    private void FillBatch(double step)
    {
        if (batchSize == 1)
        {
            return;
        }

        int workers = batchSize - (passengers?.Count ?? 0);
        double ratio = 1 + Math.Min(2, 3.0 / workers), below = 0, above = longestStep;
        foreach (LinePoint point in tried)
        {
            (below, above) = point.Step < step ? (point.Step, above) : (below, Math.Min(above, point.Step));
        }

        (double shorter, double longer) = (step, step);
        for (int turn = 0; asked.Count < workers && turn < 2 * batchSize; turn++)
        {
            if (turn % 2 == 0 && longer < above)
            {
                longer = Math.Min(longer * ratio, above == longestStep ? above : (longer + above) / 2);
                asked.Add(longer);
            }
            else if (turn % 2 == 1)
            {
                shorter = below + ((shorter - below) / ratio);
                asked.Add(shorter);
            }
        }
    }
}
