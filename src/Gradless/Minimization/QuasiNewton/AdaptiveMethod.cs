using Stage = System.Collections.Generic.IEnumerable<Gradless.PointSet>;

namespace Gradless;

/// <summary>
/// A quasi-Newton method on frames that follow the function's shape: search the model's line, lay a frame where that ends,
/// and learn from both. This part is the loop, and the others hold its decisions. docs/minimising.md explains the method.
/// </summary>
internal sealed partial class AdaptiveMethod
{
    private readonly OwnedIterate iterate;
    private readonly DenseBfgs? dense;
    private readonly LocalNoise noise;
    private readonly BfgsModel model;
    private readonly InitialScaling firstFrame;
    private readonly GradientSampler sampler;
    private readonly SecondOrderCheck inspection;
    private readonly Plateaus plateaus;
    private readonly LineSearch search;
    private readonly HiddenConstraints fences;
    private readonly StoppingRule rule;

    /// <summary>The lowest point seen. Under noise only the last frame counts, since the lowest of many values is a lucky draw.</summary>
    private readonly BestPoint lowest;

    private Stagnation headway;
    private StepRecord stride;
    private Standing standing;
    private long evaluations;

    public AdaptiveMethod(DescentProblem options)
    {
        iterate = new OwnedIterate(options);
        int batchSize = options.BatchSize;
        int[] userIndices = options.UserIndices ?? [.. Enumerable.Range(0, options.Dimension)];
        noise = new LocalNoise(iterate, options.Noise);
        dense = iterate.Dimension <= DenseBfgs.MostVariables ? new DenseBfgs(iterate) : null;
        model = (BfgsModel?)dense ?? new LimitedMemoryBfgs(iterate);
        rule = new StoppingRule(iterate, noise, options);
        firstFrame = new InitialScaling(iterate, noise);
        sampler = new GradientSampler(iterate, model, noise, batchSize, dense is not null && SpeculativeFrame.Fits(options) ? new SpeculativeFrame(options, iterate, dense) : null);
        inspection = new SecondOrderCheck(iterate, model, dense, sampler, noise);
        plateaus = new Plateaus(iterate, firstFrame, rule, userIndices);
        search = new LineSearch(iterate, model, noise, batchSize);
        fences = new HiddenConstraints(iterate, model, dense?.HalfSpace);
        lowest = new BestPoint(options.Start.Point);
        headway = new Stagnation(iterate, rule);
    }

    /// <summary>What the last frame said of the iterate.</summary>
    private enum Standing
    {
        Unknown,
        Rough,
        Minimum,
    }

    public int Iterations { get; private set; }

    public Verdict? Verdict { get; private set; }

    public double Noise => noise.IsKnown ? noise.Level : double.NaN;

    public DerivativeWriter Derivatives() => model.Derivatives();

    /// <summary>Call with each set of points once it has its values.</summary>
    public void Observe(PointSet points)
    {
        evaluations += points.Count;
        lowest.OfferLowest(points);
    }

    /// <summary>Each stage must be run to its end before the next is taken.</summary>
    public IEnumerable<Stage> Stages()
    {
        while (Verdict is null)
        {
            fences.Lift();
            yield return firstFrame.Steps();
            StartAfresh();
            foreach (Stage stage in Descend())
            {
                yield return stage;
            }
        }
    }

    private void StartAfresh()
    {
        firstFrame.Start(model);
        rule.Calibrate(firstFrame.TypicalChange);
        Iterations++;
        (headway, stride, standing) = (new Stagnation(iterate, rule), default, Standing.Unknown);
        sampler.Plan(0.01 * Math.Sqrt(firstFrame.TypicalChange), twoSided: true);
    }

    /// <summary>Ends with a verdict, or without one if the method should start afresh.</summary>
    private IEnumerable<Stage> Descend()
    {
        while (BeginSearch())
        {
            yield return search;
            TakeStep();
            if ((Verdict = rule.IfUnbounded()) is not null)
            {
                yield break;
            }

            if (headway.BlockedSearches >= 2)
            {
                yield return RaiseFences();
            }

            bool noiseChanged = false, suspectsNoise = SuspectsNoise();
            if (!suspectsNoise && FellShort())
            {
                yield return GlanceAtNoise();
                suspectsNoise = GlimpsedNoise();
            }

            if (suspectsNoise)
            {
                double before = noise.Level;
                yield return noise.Measure(sampler);
                iterate.MoveTo(iterate.Point, iterate.Value + noise.MeanOffset);
                noise.See(noise.LastValues);
                noiseChanged = AdoptNoise(before);
                if (noiseChanged && TookNoiseForShape(before))
                {
                    yield break;
                }
            }

            if (IsAtMinimum() && IsInDoubt())
            {
                yield return plateaus.WalkBack();
            }

            if (!GoesOn(noiseChanged))
            {
                yield break;
            }

            PlanFrame(noiseChanged);
            yield return sampler.Stencil;
            sampler.ReadGradient();
            if (!sampler.IsTwoSided && LooksConverged())
            {
                sampler.AddSides(ConfirmingRadius());
                yield return sampler.Stencil;
                sampler.ReadGradient();
            }

            (Iterations, headway.Frames, standing) = (Iterations + 1, headway.Frames + 1, Standing.Unknown);
            if (DeservesInspection(noiseChanged))
            {
                yield return inspection.Steps(AllowanceForPairs());
                standing = StandingAfterInspection();
            }
            else
            {
                sampler.UpdateModel();
            }
        }
    }
}
