using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>
/// Answers points from a journal's records. It looks them up by their bits, since records stand in the order in which they finished.
/// A record since the last restart answers once, as it did in the recorded run. An older one answers whenever it is asked for.
/// </summary>
internal sealed class Replay
{
    private const int None = -1;

    /// <summary>The earlier samples that a method is given hold at most 128 MB of values.</summary>
    private const int MostEarlierValues = 1 << 24;

    private readonly List<RecordedEvaluation> records;
    private readonly RunPlan plan;
    private readonly Dictionary<double[], int> firstRecordAt = new(new SameBits());
    private readonly HashSet<double[]> withdrawn;
    private readonly double[] asked;
    private readonly double[] origin;
    private int[] nextRecordAtSamePoint = [];
    private int restartIndex;
    private bool missedAPoint;

    /// <param name="recorded">The records.</param>
    /// <param name="plan">The run that replays them.</param>
    /// <param name="withdrawn">The points whose failures were taken out of the journal, to be tried again.</param>
    /// <param name="origin">Where the method starts unless it has restarted.</param>
    public Replay(JournalContents recorded, RunPlan plan, IEnumerable<double[]> withdrawn, double[] origin)
    {
        this.origin = origin;
        records = [.. recorded.Evaluations];
        this.plan = plan;
        this.withdrawn = new HashSet<double[]>(withdrawn, new SameBits());
        asked = new double[plan.Start.Length];
        restartIndex = recorded.RestartIndex;
        Unused = records.Count - restartIndex;
        IndexRecords();
        Start = BestEarlierPoint();
    }

    /// <summary>Where the method must start: at the best record from before the last restart, as this run ranks them.</summary>
    public double[] Start { get; private set; }

    /// <summary>The records since the last restart that the method has yet to ask for.</summary>
    public int Unused { get; private set; }

    /// <summary>An unbroken run leaves gaps in its last round only. A gap with records still to come means another path.</summary>
    public bool HasDiverged => missedAPoint && Unused > 0;

    public bool TryAnswer(PointSet points, int index, Span<double> values)
    {
        points.Write(index, asked);
        if (!firstRecordAt.TryGetValue(asked, out int record) || record == None)
        {
            missedAPoint |= !withdrawn.Contains(asked);
            return false;
        }

        plan.Map(asked, records[record].Values.AsSpan(), values);
        if (record >= restartIndex)
        {
            firstRecordAt[asked] = nextRecordAtSamePoint[record];
            Unused--;
        }

        return true;
    }

    /// <summary>
    /// Takes a new evaluation that a restart may yet follow, since a later replay will find it among the earlier records.
    /// </summary>
    public void Add(ReadOnlySpan<double> point, ReadOnlySpan<double> outputs)
    {
        double[] values = [.. outputs];
        RunPlan.MarkFailures(values);
        records.Add(new RecordedEvaluation([.. point], ImmutableCollectionsMarshal.AsImmutableArray(values), default, null));
    }

    /// <summary>Gives up following the recorded path, and returns the new <see cref="Start"/>.</summary>
    public double[] Restart()
    {
        (restartIndex, Unused) = (records.Count, 0);
        IndexRecords();
        return Start = BestEarlierPoint();
    }

    /// <summary>
    /// Offers the records that the run may not have seen, so that one which ends early loses none. A whole replay is not offered twice,
    /// since ranks change as a run goes on, and it must return the point that the recorded run did.
    /// </summary>
    public void OfferRecords(Incumbent best) => Offer(best, Unused > 0 ? records.Count : restartIndex);

    /// <summary>The latest successful records from before the last restart that the run admits, oldest first.</summary>
    public List<Sample> EarlierSamples() =>
    [
        .. Successes(Enumerable.Range(0, restartIndex).Reverse())
            .Take(MostEarlierValues / plan.Outputs)
            .Select(sample => new Sample([.. sample.Point], [.. sample.Values]))
            .Reverse(),
    ];

    public int CountFailures()
    {
        double[] values = new double[plan.Outputs];
        return records.Count(evaluation => !TryInterpret(evaluation, values));
    }

    public double[]? RawOutputsAt(double[] point) => records.Find(each => each.Point.AsSpan().SequenceEqual(point))?.Values.ToArray();

    private void Offer(Incumbent best, int count)
    {
        foreach ((ImmutableArray<double> point, double[] values) in Successes(Enumerable.Range(0, count)))
        {
            best.Offer(point.AsSpan(), values);
        }
    }

    /// <summary>The successful records among some that the run admits, with the method's values in one shared buffer.</summary>
    private IEnumerable<(ImmutableArray<double> Point, double[] Values)> Successes(IEnumerable<int> indices)
    {
        double[] values = new double[plan.Outputs];
        return indices
            .Select(index => records[index])
            .Where(evaluation => plan.Admits(evaluation.Point.AsSpan()) && TryInterpret(evaluation, values))
            .Select(evaluation => (evaluation.Point, values));
    }

    private bool TryInterpret(RecordedEvaluation evaluation, Span<double> values)
    {
        plan.Map(evaluation.Point.AsSpan(), evaluation.Values.AsSpan(), values);
        return plan.Normalize(values);
    }

    private double[] BestEarlierPoint()
    {
        if (plan.Roles is null || restartIndex == 0)
        {
            return origin;
        }

        // Each violation is measured against its largest in the records, so that the choice does not depend on units.
        var best = new Incumbent(plan);
        (Limit[] limits, double[] scales) = (best.Roles.Limits, best.Roles.Scales);
        Array.Fill(scales, double.Epsilon);
        foreach ((_, double[] values) in limits.Length == 0 ? [] : Successes(Enumerable.Range(0, restartIndex)))
        {
            for (int j = 0; j < limits.Length; j++)
            {
                scales[j] = Math.Max(scales[j], Math.Abs(limits[j].Excess(values[best.Roles.Terms + j])));
            }
        }

        Offer(best, restartIndex);
        return best.Point.ToArray();
    }

    private void IndexRecords()
    {
        firstRecordAt.Clear();
        nextRecordAtSamePoint = new int[records.Count];
        for (int record = records.Count - 1; record >= 0; record--)
        {
            double[] point = ImmutableCollectionsMarshal.AsArray(records[record].Point)!;
            nextRecordAtSamePoint[record] = firstRecordAt.GetValueOrDefault(point, None);
            firstRecordAt[point] = record;
        }
    }
}
