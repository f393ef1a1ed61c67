namespace Gradless.Cli.Tests.Processes;

/// <summary>
/// Each of these spends up to a minute waiting for one of Slurm's timers. So they all start with the first,
/// each on a cluster of its own, and a test only awaits its scenario.
/// </summary>
public sealed class SlurmOutageTests(SlurmOutageTests.Scenarios scenarios) : IClassFixture<SlurmOutageTests.Scenarios>
{
    [Fact]
    public Task AJobLostWithItsNodeRunsAgain() => scenarios.Await(nameof(AJobLostWithItsNodeRunsAgain));

    [Fact]
    public Task AStepLostWithItsNodeRunsAgain() => scenarios.Await(nameof(AStepLostWithItsNodeRunsAgain));

    [Fact]
    public Task TheRunWaitsForAControllerThatIsDown() => scenarios.Await(nameof(TheRunWaitsForAControllerThatIsDown));

    [Fact]
    public Task TheEndOfTheAllocationIsNoFailure() => scenarios.Await(nameof(TheEndOfTheAllocationIsNoFailure));

    public sealed class Scenarios : IAsyncDisposable
    {
        private readonly Dictionary<string, Task> running = Scenario.IsPossible ? new()
        {
            [nameof(AJobLostWithItsNodeRunsAgain)] = Scenario.Play(each => each.LoseNode(inAllocation: false)),
            [nameof(AStepLostWithItsNodeRunsAgain)] = Scenario.Play(each => each.LoseNode(inAllocation: true)),
            [nameof(TheRunWaitsForAControllerThatIsDown)] = Scenario.Play(each => each.LoseController()),
            [nameof(TheEndOfTheAllocationIsNoFailure)] = Scenario.Play(each => each.EndAllocation()),
        } : [];

        public Task Await(string name)
        {
            SlurmSandbox.NeedCluster();
            return running[name];
        }

        public async ValueTask DisposeAsync() => await Task.WhenAll(running.Values).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private sealed class Scenario : SlurmSandbox
    {
        public static bool IsPossible => SharedCluster is not null;

        protected override string ClusterFolder => field ??= $"{SharedCluster}-{Guid.NewGuid().ToString()[..8]}";

        public static async Task Play(Func<Scenario, Task> play)
        {
            using var scenario = new Scenario();
            try
            {
                await scenario.Order("start");
                await play(scenario);
            }
            finally
            {
                await scenario.Order("stop");
            }
        }

        public async Task LoseNode(bool inAllocation)
        {
            // What it prints before its node dies must not be taken for its value.
            WriteModel("if [ $1 = 3 ] && mkdir once; then echo 99; echo $SLURMD_NODENAME > doomed; exec sleep 600; fi; echo $1");
            var tool = Start($"{Derive} -- sh model.sh {{x}}", inAllocation ? Allocated() : Alone);
            await Until(() => LinesOf("doomed").Length > 0);
            await Order("crash", LinesOf("doomed")[0]);
            Assert.Contains("was lost, and will run again", (await tool.Finish()).Expect(0).Errors);
            Assert.Equal([2, 3, 1], Recorded().Select(each => each.Value));
        }

        public async Task LoseController()
        {
            WriteModel("touch started; while [ ! -e go ]; do sleep 0.1; done; echo $1");
            var tool = Start($"{Derive} -- sh model.sh {{x}}", Allocated());
            await Until(() => File.Exists(PathOf("started")));

            // The controller saves its state every few seconds, and must know of the job when it returns.
            await Task.Delay(TimeSpan.FromSeconds(6));
            await Order("crash", "controller");
            Write("go", "");
            await Task.Delay(TimeSpan.FromSeconds(45));
            await Order("boot", "controller");
            Assert.Contains("controller does not answer", (await tool.Finish()).Expect(0).Errors);
            Assert.Equal([2, 3, 1], Recorded().Select(each => each.Value));
        }

        public async Task EndAllocation()
        {
            WriteModel("if [ $1 = 3 ] && mkdir once; then scontrol update job=$SLURM_JOB_ID EndTime=now+2; exec sleep 600; fi; echo $1");
            const string command = $"{Derive} --srun-option=--time=30 -- sh model.sh {{x}}";
            Assert.Contains("the allocation's time ran out", (await Start(command, Allocated()).Finish()).Errors);
            Assert.Equal([null], Causes());

            (await Start(command, Allocated()).Finish()).Expect(0);
            Assert.Equal([2, 3, 1], Recorded().Select(each => each.Value));
        }
    }
}
