using Stage = System.Collections.Generic.IEnumerable<Gradless.PointSet>;

namespace Gradless;

/// <summary>The default method for one value. It runs descents, each from fresh sizes, until the end of one bears a verdict.</summary>
internal sealed class QuasiNewtonDescent : Descent
{
    /// <summary>A descent that gains, but moves less than this share of the sizes, earns another only so many times.</summary>
    private const double LeastMove = 1e-2;
    private const int MostShortDescents = 3;

    /// <summary>A sample refutes a minimum if it is lower by this many times the reduction that was left.</summary>
    private const double MarginOfMinimum = 10;

    /// <summary>If averaging finds the noise this many times less, it fell with the value or was no noise, and descents resume.</summary>
    private const double FallOfNoise = 100;

    /// <summary>A variable near 0 is first given the size at which the model rises by this share of the value.</summary>
    private const double ShareOfValue = 1e-3;

    /// <summary>A descent is slow after so many frames, and more for each variable. A trial from 0 then gets the last number.</summary>
    private const int SlowFrames = 60, SlowFramesPerVariable = 20, TrialFrames = 30;

    private readonly DescentProblem problem;
    private readonly BfgsIteration iteration;
    private readonly QuasiNewtonVerdicts verdicts;
    private readonly SingularMinimum singular;
    private Sample descentStart;
    private double lowest = double.PositiveInfinity;
    private int shortDescents, mostFrames;
    private bool hasFailed, wasNoiseKnown, isFresh = true;
    private Termination ending;

    public QuasiNewtonDescent(DescentProblem problem)
    {
        this.problem = problem;
        iteration = new BfgsIteration(problem);
        verdicts = new QuasiNewtonVerdicts(problem, iteration);
        singular = new SingularMinimum(problem, iteration, verdicts);
        descentStart = problem.Start;
        mostFrames = SlowFrames + (SlowFramesPerVariable * problem.Dimension);
    }

    public override double Noise => iteration.Noise.IsNoisy || !iteration.Noise.IsAboveRounding ? iteration.Noise.Known : double.NaN;

    public override double[] LearntSizes => [.. Iterate.Scaling.InverseSizes.Select(inverse => 1 / inverse)];

    /// <summary>Under loud noise it is the iterate, unless some value was lower than luck can explain.</summary>
    public override Sample? Estimate => IsLoud && !Significance.IsClear(Iterate.Value - lowest, iteration.Noise.Level) ? Here : null;

    private Iterate Iterate => iteration.Iterate;

    private Sample Here => new([.. Iterate.Point], [Iterate.Value]);

    private bool IsLoud => iteration.Noise.IsRandom && !iteration.Rule.IsNoiseHarmless;

    public override IEnumerable<PointSet> Steps()
    {
        foreach (PointSet points in Stages().SelectMany(stage => stage))
        {
            Iterations = iteration.Frames;
            yield return points;
            hasFailed |= points.Values.Contains(double.NaN);
            iteration.Observe(points);
            lowest = Math.Min(lowest, iteration.Lowest.Value);
        }

        Iterations = iteration.Frames;
    }

    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal) => DeferDerivatives()?.Invoke(gradient, diagonal);

    public override DerivativeWriter? DeferDerivatives() => Iterations > 0 ? iteration.Model.Derivatives() : null;

    private IEnumerable<Stage> Stages()
    {
        while (Verdict is null)
        {
            (descentStart, wasNoiseKnown) = (Here, iteration.Noise.IsRandom);
            hasFailed &= ending == Termination.Blocked;
            foreach (Stage stage in iteration.Descend(mostFrames, isFresh))
            {
                yield return stage;
            }

            isFresh = false;
            verdicts.NoteScales();
            bool isStillBlocked = ending == Termination.Blocked && iteration.End == Termination.Standstill && !iteration.HasGained;
            ending = isStillBlocked ? ending : iteration.End!.Value;
            foreach (Stage stage in Conclude())
            {
                yield return stage;
            }
        }
    }

    /// <summary>Gives the verdict or prepares the next descent, at once or by the stages that it returns.</summary>
    private IEnumerable<Stage> Conclude()
    {
        switch (ending)
        {
            case Termination.Outdated when iteration.Noise.IsRandom && !wasNoiseKnown && iteration.FirstFrame.WasDrowned:
                // The steps were a random walk, which may have left the start's basin.
                iteration.MoveTo(descentStart.Point, descentStart.Values[0]);
                iteration.Resize(j => Math.Max(problem.Sizes[j], Math.Abs(descentStart.Point[j])));
                return [];
            case Termination.Slow:
                return TryDescentFromZero();
            case Termination.Outdated:
                return RestartAfterTryingZero();
            case Termination.Overflow:
            case not Termination.Minimum when !iteration.HasGained && verdicts.IsEndless:
                Verdict = verdicts.Unbounded;
                return [];
            case var _ when IsLoud && (ending == Termination.Minimum || !iteration.HasGained):
                return Average();
            case var _ when IsLoud || DeservesAnotherDescent():
                Restart();
                return [];
            case Termination.Singular when !singular.IsOnTrial && !verdicts.IsZero:
                return ExamineSingular();
            case var _ when singular.NeedsNearTrial:
                return TryNear();
            default:
                Verdict = singular.Settle(verdicts.On(ending, hasFailed));
                return [];
        }
    }

    private bool DeservesAnotherDescent()
    {
        if (ending is Termination.Minimum or Termination.Singular)
        {
            double unexplained = Iterate.Value - iteration.Lowest.Value - (MarginOfMinimum * iteration.Left) - iteration.Noise.Luck;
            return ending == Termination.Minimum && iteration.Rule.IsReal(unexplained);
        }

        double[] move = [.. descentStart.Point];
        Vectors.AddScaled(move, -1, Iterate.Point);
        if (iteration.HasGained && (Iterate.Scaling.ShareOfSize(move) > LeastMove || shortDescents++ < MostShortDescents))
        {
            return true;
        }

        shortDescents = 0;
        return ending == Termination.Blocked && iteration.Hidden.TryPlanes();
    }

    /// <summary>Variables that shrink by decades often have their minimum at exactly 0, which steps would approach for ever.</summary>
    private IEnumerable<Stage> RestartAfterTryingZero()
    {
        if (Iterate.AnyHasVanished() && !iteration.Noise.IsRandom)
        {
            double[] point = [.. Iterate.Point.ToArray().Select((x, j) => Iterate.HasVanished(j) ? Iterate.Region.Clamp(j, 0) : x)];
            yield return [new PointList(problem.Dimension).Only(point)];
        }

        Restart();
    }

    /// <summary>
    /// A far start can end in a valley so steep and curved that following it would take the whole budget, as when a tiny amplitude
    /// offsets a huge exponent. Once in a run, a short descent from 0 tries to get below it.
    /// </summary>
    private IEnumerable<Stage> TryDescentFromZero()
    {
        (Sample slow, double[] sizes, mostFrames) = (Here, LearntSizes, int.MaxValue);
        yield return singular.FindFarStart();
        if (singular.TrialStart is { } start)
        {
            BeginTrial(start);
            for (int last = iteration.Frames + TrialFrames; isFresh || (iteration.End == Termination.Outdated && iteration.Frames < last);)
            {
                foreach (Stage stage in iteration.Descend(last - iteration.Frames, isFresh))
                {
                    yield return stage;
                }

                isFresh = false;
                Restart();
            }
        }

        if (Iterate.Value >= slow.Values[0])
        {
            iteration.MoveTo(slow.Point, slow.Values[0]);
            iteration.Resize(j => sizes[j]);
        }
    }

    private void BeginTrial(Sample start)
    {
        isFresh = true;
        iteration.MoveTo(start.Point, start.Values[0]);
        iteration.Resize(j => start.Point[j] == 0 ? problem.Sizes[j] : Math.Abs(start.Point[j]));
    }

    private IEnumerable<Stage> Average()
    {
        double level = iteration.Noise.Level;
        foreach (Stage stage in iteration.Average())
        {
            yield return stage;
        }

        if (iteration.Noise.Level < level / FallOfNoise && shortDescents++ < MostShortDescents)
        {
            Restart();
            yield break;
        }

        Verdict = IsLoud ? verdicts.NoiseLimited : new(Cause.Kink);
    }

    private IEnumerable<Stage> ExamineSingular()
    {
        double[] spreads = Spreads();
        Verdict atMinimum = verdicts.AtMinimum;
        Resize();
        foreach (Stage stage in singular.Examine(spreads, atMinimum))
        {
            yield return stage;
        }

        FollowSingular();
    }

    private IEnumerable<Stage> TryNear()
    {
        yield return singular.FindNearStart();
        FollowSingular();
    }

    private void FollowSingular()
    {
        Verdict = singular.Verdict;
        if (singular.TrialStart is { } start)
        {
            (iteration.Goal, shortDescents) = (singular.CandidateValue, 0);
            BeginTrial(start);
        }
        else if (Verdict is null)
        {
            Restart();
        }
    }

    private void Restart()
    {
        if (!iteration.Noise.IsRandom && iteration.Lowest.Value < Iterate.Value)
        {
            iteration.MoveTo([.. iteration.Lowest.Point], iteration.Lowest.Value);
        }

        Resize();
    }

    /// <summary>Guesses each size from the variable itself, but no more than its last size, or than the way that it has come.</summary>
    private void Resize()
    {
        double[] x = [.. Iterate.Point], sizes = LearntSizes, spreads = Spreads();
        double radius = Math.Sqrt(ShareOfValue * Math.Abs(Iterate.Value));
        iteration.Resize(j =>
        {
            double least = iteration.Noise.IsRandom ? problem.Sizes[j]
                : x[j] == 0 ? sizes[j]
                : Iterate.HasVanished(j) && radius * spreads[j] < sizes[j] ? radius * spreads[j]
                : 0;
            double most = Math.Max(sizes[j], problem.Sizes[j] + Math.Abs(x[j] - problem.Start.Point[j]));
            return Math.Min(Math.Max(Math.Abs(x[j]), least), most);
        });
    }

    private double[] Spreads()
    {
        double[] spreads = new double[problem.Dimension];
        iteration.Model.Directions.WriteSpreads(spreads);
        return spreads;
    }
}
