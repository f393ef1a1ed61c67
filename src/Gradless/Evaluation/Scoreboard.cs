namespace Gradless;

/// <summary>
/// Follows a gateway's evaluations one by one, where the <see cref="Incumbent"/> takes them a round at a time. It announces each,
/// knows the best before its round has closed, and keeps the raw outputs of the points that a run may return: the best and the latest.
/// </summary>
internal sealed class Scoreboard(RunPlan plan)
{
    /// <summary>The slot of the incumbent, which wins a tie with any point of the open round.</summary>
    private const int Incumbent = -1;

    private readonly PointTable? latest = plan is { Options.Raw: { } raw, Roles: not null } ? new(raw.Count) : null;
    private readonly object sync = new();
    private (ulong Key, double[] Outputs) rawOfBest = (0, []);
    private (Rank Rank, int Slot) lead = (new(double.NaN, double.NaN), Incumbent);
    private volatile ScoredEvaluation? best;

    /// <summary>The best evaluation so far, as the run now ranks them. Any thread may ask.</summary>
    public ScoredEvaluation? Best => best;

    public void AddRecorded(IEnumerable<RecordedEvaluation> records)
    {
        double[] values = new double[plan.Outputs];
        foreach (RecordedEvaluation record in records)
        {
            plan.Options.Listener?.Invoke(ScoredEvaluation.Of(plan, record, values), values, record.Values.AsSpan());
        }
    }

    /// <summary>Takes up the incumbent, whose rank the method may have changed since the last round.</summary>
    public void OpenRound(Incumbent incumbent)
    {
        lead = (incumbent.Rank, Incumbent);
        if (plan.Options.Listener is not null && lead.Rank.Exists)
        {
            double value = plan.ValueOf(plan.Roles!.Objective(incumbent.Values));
            best = new([.. incumbent.Point], value, default, Failure: null) { IsFeasible = lead.Rank.Violation == 0 };
        }
    }

    /// <summary>Takes an evaluation of the open round. Of two that rank alike the lower slot leads, as it does in the round.</summary>
    public void Add(int slot, ScoredEvaluation evaluation, ReadOnlySpan<double> values, ReadOnlySpan<double> raw, Incumbent? incumbent)
    {
        ReadOnlySpan<double> point = evaluation.Point.AsSpan();
        if (incumbent?.RankOf(point, values) is { } rank)
        {
            lock (sync)
            {
                latest?.Store(PointTable.KeyOf(point), raw);
                if (rank.IsBetterThan(lead.Rank) || (rank == lead.Rank && slot < lead.Slot))
                {
                    (lead, best) = ((rank, slot), evaluation with { IsFeasible = rank.Violation == 0 });
                    rawOfBest = latest is null ? rawOfBest : (PointTable.KeyOf(point), raw.ToArray());
                }
            }
        }

        plan.Options.Listener?.Invoke(evaluation, values, raw);
    }

    public double[]? RawOutputsAt(ReadOnlySpan<double> point)
    {
        ulong key = PointTable.KeyOf(point);
        lock (sync)
        {
            ReadOnlySpan<double> outputs = latest is null ? default : key == rawOfBest.Key ? rawOfBest.Outputs : latest.Find(key);
            return outputs.IsEmpty ? null : outputs.ToArray();
        }
    }
}
