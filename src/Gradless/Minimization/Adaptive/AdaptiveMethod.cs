namespace Gradless;

/// <summary>
/// A quasi-Newton method on frames that follow the function's shape: search the model's line, lay a frame where that ends,
/// and learn from both. docs/minimising.md explains it.
/// </summary>
internal sealed class AdaptiveMethod
{
    private readonly Site site;
    private readonly NoiseGauge noise;
    private readonly Metric metric;
    private readonly FirstFrame survey;
    private readonly Frames frames;
    private readonly Inspection inspection;
    private readonly LineSearch search;
    private readonly Fences fences;
    private readonly StoppingRule rule;
    private readonly BestPoint lowest;
    private readonly double[] scratch;

    private long evaluations;
    private double lastDecrease, valueAtSurvey, valueAtProgress, radius;
    private int failures, idleIterations, blockedSearches, surveyedAt;
    private bool isConfirmed, wantsSurvey;

    public AdaptiveMethod(Site site, MinimizeOptions options, int batchSize)
    {
        this.site = site;
        noise = new NoiseGauge(site, options.Noise);
        metric = Metric.For(site);
        survey = new FirstFrame(site, noise);
        frames = new Frames(site, metric, noise, batchSize);
        inspection = new Inspection(site, metric, frames, noise);
        search = new LineSearch(site, metric.Line, noise, batchSize);
        fences = new Fences(site);
        rule = new StoppingRule(site, noise, options);
        lowest = new BestPoint(site.Point);
        scratch = new double[site.Dimension];
    }

    public int Iterations { get; private set; }

    public Verdict? Verdict { get; private set; }

    public double Noise => noise.IsKnown ? noise.Level : double.NaN;

    public void WriteDerivatives(Span<double> gradient, Span<double> diagonal) => metric.WriteDerivatives(gradient, diagonal);

    /// <summary>Call with each set of points once it has its values.</summary>
    public void Observe(PointSet points)
    {
        evaluations += points.Count;
        lowest.OfferLowest(points);
    }

    public IEnumerable<PointSet> Steps()
    {
        wantsSurvey = true;
        while (Verdict is null)
        {
            if (wantsSurvey)
            {
                foreach (PointSet points in survey.Steps())
                {
                    yield return points;
                }

                StartFromSurvey();
            }

            Proposal proposal = Propose();
            if (!double.IsFinite(proposal.Gain) || !double.IsFinite(Vectors.MaxAbs(metric.Line)))
            {
                Standstill(double.PositiveInfinity);
                continue;
            }

            double move = Move(), valueBefore = site.Value;
            bool isMet = rule.IsMet(proposal.Gain, move);
            BeginSearch(proposal, isMet);
            while (search.Ask())
            {
                yield return search;
                search.Read();
            }

            double decrease = valueBefore - search.End.Value;
            bool isDone = isConfirmed && (rule.IsMet(decrease / 10, move * search.End.Step / 10) || !rule.IsReal(decrease));
            bool isPoor = !isMet && (search.End.Step == 0 || (search.Retreats >= 3));
            bool stepped = TakeStep(decrease);
            Verdict = rule.IfUnbounded();
            if (Verdict is not null)
            {
                yield break;
            }

            blockedSearches = search.Obstacle > 0 ? blockedSearches + 1 : 0;
            if (blockedSearches >= 2)
            {
                Vectors.Combine(scratch, scratch, -1, scratch);
                Vectors.AddScaled(scratch, search.Obstacle - search.End.Step, metric.Line);
                foreach (PointSet points in fences.Raise(scratch, -proposal.Slope * search.Obstacle))
                {
                    yield return points;
                }
            }

            bool noiseChanged = false;
            if (((isPoor && search.Obstacle == 0) || (isDone && noise.IsAboveRounding && noise.IsMeasured) || wasRough) && noise.IsStale(frames.Radius))
            {
                double before = noise.Level;
                foreach (PointSet points in noise.Measure(frames))
                {
                    yield return points;
                }

                noiseChanged = noise.Level > 5 * before ? noise.Level > 1e-4 * frames.Radius * frames.Radius || Iterations == surveyedAt : noise.Level < 0.2 * before && noise.IsAboveRounding;
                if (noiseChanged)
                {
                    (isDone, failures, idleIterations, valueAtProgress) = (false, 0, 0, site.Value);
                    metric.DropStep();
                    wantsSurvey = noise.IsAboveRounding && noise.Level > 5 * before && Iterations - surveyedAt <= 4 && noise.Level > 1e-7 * survey.TypicalChange;
                    if (wantsSurvey)
                    {
                        continue;
                    }
                }
            }

            if (isDone)
            {
                if (inspection.HasFlatDirection && Iterations > surveyedAt + 1)
                {
                    foreach (PointSet points in survey.Steps())
                    {
                        yield return points;
                    }
                }

                if (!rule.Matters(site.Value - lowest.Value - (3 * noise.Level)))
                {
                    Verdict = rule.AtMinimum(proposal.Gain, move, Blur());
                    yield break;
                }

                (stepped, wantsSurvey) = (false, true);
            }

            if (!stepped && rule.IsReal(site.Value - lowest.Value - (2 * noise.Level)))
            {
                metric.DropStep();
                site.MoveTo(lowest.Point, lowest.Value);
                noise.See([]);
            }

            if (wantsSurvey)
            {
                continue;
            }

            bool progressed = rule.IsReal(valueAtProgress - site.Value) && (rule.Matters(1e3 * decrease) || move * search.End.Step > 1e-9);
            (valueAtProgress, idleIterations) = progressed ? (site.Value, 0) : (valueAtProgress, idleIterations + 1);
            if (idleIterations > (noise.IsAboveRounding ? 8 : 6))
            {
                Standstill(proposal.Gain);
                continue;
            }

            bool wasTwoSided = frames.IsTwoSided && Iterations > surveyedAt;
            failures = stepped || (isMet && !wasRough) || noiseChanged ? 0 : failures + 1;
            radius = stepped ? 3e-4 * Math.Sqrt(2 * Math.Max(decrease, 0))
                : isMet && !wasRough ? ConfirmingRadius()
                : Math.Min(frames.Radius * (wasTwoSided ? 0.1 : 1), 0.01 * Math.Sqrt(proposal.Gain) + (Iterations == surveyedAt ? 0 : double.PositiveInfinity));
            if (!stepped && Iterations == surveyedAt && !isMet)
            {
                radius = 1e-3 * Math.Sqrt(proposal.Gain) * Math.Min(1, 1e-2);
            }

            bool twoSided = !stepped || isMet || noiseChanged || decrease < 30 * site.Dimension * noise.Level
                || (metric is LimitedMemoryMetric && (Iterations - surveyedAt) % (int)8 == 0 && Iterations > surveyedAt);
            frames.Plan(isMet && !wasRough ? Math.Max(radius, ConfirmingRadius()) : radius, twoSided, stepped && !noiseChanged ? search.EndSlope : double.NaN);
            frames.Stencil.Cliff = 1e9 * (proposal.Gain + Math.Abs(decrease) + (frames.Radius * frames.Radius));
            lowest.Forget();
            while (frames.Stencil.Ask())
            {
                yield return frames.Stencil;
                frames.Stencil.Read();
            }

            Iterations++;
            frames.ReadSlopes();
            if (!frames.IsTwoSided && LooksConverged())
            {
                frames.AddSides(ConfirmingRadius());
                while (frames.Stencil.Ask())
                {
                    yield return frames.Stencil;
                    frames.Stencil.Read();
                }

                frames.ReadSlopes();
            }

            (isConfirmed, wasRough) = (false, false);
            bool looksConverged = frames.IsTwoSided && LooksConverged();
            if (frames.IsTwoSided && frames.IsWhole && (looksConverged || (failures >= 2 && failures % 2 == 0) || (noiseChanged && 1 > 0) || (noise.IsAboveRounding && idleIterations > 0 && idleIterations % (int)2 == 0)))
            {
                foreach (PointSet points in inspection.Steps(Math.Max(Iterations <= 2 && !rule.Matters(valueAtSurvey - site.Value) ? 190 : 45, evaluations / 3)))
                {
                    yield return points;
                }

                wasRough = !inspection.IsSmooth;
                double strictness = inspection.MatchesHessian ? 1 : 100;
                isConfirmed = inspection.IsSmooth && !fences.AreUp && rule.IsMet(strictness * metric.Propose().Gain, Math.Sqrt(strictness) * Move());
            }
            else
            {
                frames.Teach();
            }
        }
    }

    private bool wasRough;

    private void StartFromSurvey()
    {
        fences.Lift();
        survey.Start(metric);
        rule.TypicalChange = Iterations == 0 ? survey.TypicalChange : rule.TypicalChange;
        (wantsSurvey, isConfirmed, wasRough, failures, idleIterations, blockedSearches) = (false, false, false, 0, 0, 0);
        (valueAtSurvey, valueAtProgress, lastDecrease) = (site.Value, site.Value, double.PositiveInfinity);
        surveyedAt = ++Iterations;
        frames.Plan(0.01 * Math.Sqrt(survey.TypicalChange), twoSided: true);
    }

    private Proposal Propose()
    {
        Proposal proposal = metric.Propose();
        if (fences.HaveServed(proposal.Gain) || (fences.AreUp && rule.IsMet(proposal.Gain, Move())))
        {
            fences.Lift();
            blockedSearches = 1;
            proposal = metric.Propose();
        }

        return proposal;
    }

    private void BeginSearch(Proposal proposal, bool isMet)
    {
        if (isConfirmed && inspection.WayDown is { } down)
        {
            proposal = metric.ProposeAlong(down);
            double step = Math.Min(Math.Max(3 * frames.Radius, -proposal.Slope), 1 / Vectors.MaxWeighted(metric.Line, site.InverseSizes));
            search.Begin(proposal, step, retreats: 0);
            return;
        }

        double first = Math.Min(1, 10 / Vectors.MaxWeighted(metric.Line, site.InverseSizes));
        if (lastDecrease > 30 * noise.Level)
        {
            first = Math.Min(first, 2 * lastDecrease / -proposal.Slope);
        }

        search.Begin(proposal, first, retreats: isMet ? 0 : (int)5);
    }

    private bool TakeStep(double decrease)
    {
        if (search.End.Step == 0)
        {
            lastDecrease = double.PositiveInfinity;
            return false;
        }

        lastDecrease = decrease;
        site.WriteMoved(scratch, search.End.Step, metric.Line);
        metric.Record(search.End.Step, decrease);
        site.MoveTo(scratch, search.End.Value);
        noise.See([site.Value], moved: true);
        return true;
    }

    private void Standstill(double gain)
    {
        wantsSurvey = rule.Matters((valueAtSurvey - site.Value) / 10);
        Verdict = wantsSurvey ? null : rule.AtStandstill(gain, fences.AreUp || blockedSearches > 0 || !frames.IsWhole);
    }

    private bool LooksConverged() => rule.IsMet(metric.Propose().Gain, Move());

    private double Move() => Vectors.MaxWeighted(metric.Line, site.InverseMagnitudes);

    private double Blur() => Math.Sqrt(2 * noise.Level) * LongestReach(site.InverseSizes);

    private double LongestReach(double[] weights) => Enumerable.Range(0, site.Dimension).Max(j => metric.Directions.Reach(j, weights));

    private double ConfirmingRadius() =>
        Math.Max(1e-7 / LongestReach(site.InverseMagnitudes), Math.Min(1e3 * Math.Sqrt(noise.IsAboveRounding ? 0 : noise.Level), 1e-4 * Math.Sqrt(rule.Decrease)));
}
