namespace Gradless;

/// <summary>
/// A variable may run off to where it no longer matters, as a decay rate does when its term vanishes.
/// No frame can see across such a plateau, and it passes for a minimum.
/// </summary>
internal sealed class Plateaus(Iterate iterate, InitialScaling firstFrame, StoppingRule rule, int[] userIndices)
{
    private const int MostHalvings = 10;

    /// <summary>Takes each variable alone halfway back to its start, again and again, until the value rises. The caller keeps the lowest point.</summary>
    public IEnumerable<PointSet> WalkBack()
    {
        var axes = new AxisDirections(iterate);
        int[] walking = [.. Enumerable.Range(0, iterate.Dimension).Where(i => Math.Abs(iterate.Point[i] - rule.Start[i]) * iterate.Scaling.InverseSizes[i] > VariableScaling.LongestProbe)];
        for (int halvings = 1; halvings <= MostHalvings && walking.Length > 0; halvings++)
        {
            foreach (int i in walking)
            {
                axes.Lengths[i] = (rule.Start[i] - iterate.Point[i]) * (1 - Math.ScaleB(1, -halvings));
            }

            var probes = new AxisPoints(axes, walking);
            yield return probes;
            walking = [.. walking.Where((_, index) => !double.IsNaN(probes.Values[index]) && !rule.Matters(probes.Values[index] - iterate.Value))];
        }
    }

    /// <summary>
    /// Withdraws a verdict of convergence on a plateau, unless the loss there is zero.
    /// A variable that has never mattered may simply be unused, so that only earns a remark.
    /// </summary>
    public Verdict Qualify(Verdict converged)
    {
        if (rule.HasFallenToZero)
        {
            return converged;
        }

        return Name(firstFrame.IsOnPlateau) is { } stranded
            ? new Verdict(MinimizeStatus.Stalled, $"Stalled: {stranded} does not affect the value here, though it does elsewhere. This may be a plateau, so try another start.")
            : Name(firstFrame.IsIdle) is { } idle ? converged with { Message = $"{converged.Message} The value does not seem to depend on {idle}." }
            : converged;
    }

    private string? Name(Func<int, bool> isWanted) =>
        Enumerable.Range(0, iterate.Dimension).Where(isWanted).Select(j => FormattableString.Invariant($"x[{userIndices[j]}]")).FirstOrDefault();
}
